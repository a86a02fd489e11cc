"""What each lane has on either side of the rotators: the arithmetic of a column, and a serial check."""

from bisect import bisect_right

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from treeldpc.golden import Arithmetic
from treeldpc.hdl.core.magnitudes import negated_if
from treeldpc.hdl.lib.logic import register, truth, unless, wire
from treeldpc.hdl.lib.repeated import Repeated
from treeldpc.hdl.sizing.numbers import thresholds


class Column(Repeated):
    """Takes the old message from a posterior, and later adds the change of message to it. Signs are the top bits.

    Messages are kept negated, which saves inverters on an iCE40. The ports belong to these times of the `Pipeline`:

    - `read`: `posterior`, `old`, and the `note` to be kept, unless that `is_late` by a clock.
    - `read + 1`: `absent`, if there is no edge.
    - `read + 2`: `seen`, the magnitude and sign for the check.
    - `choose`: while `landing`, the check's `answer` and `absent_again`; otherwise an `llr`, negated with `flip`.
      Both are a magnitude and a sign. A clock later, `note_again`, which is 0 for an LLR.
    - `message`: the new `message`. A clock later the `base`, and a clock after that their `total`.
    """

    kind = "column"
    keep = True  # so that it is synthesised once

    def __init__(
        self, arithmetic: Arithmetic, posterior_bits: int, can_be_absent: bool, can_flip: bool, is_late: bool
    ) -> None:
        self._arithmetic, self._can_be_absent, self._can_flip = arithmetic, can_be_absent, can_flip
        self._is_late, bits = is_late, arithmetic.message_bits
        members = {name: In(1) for name in ("absent", "landing", "absent_again", "flip")}
        members |= {name: In(signed(posterior_bits)) for name in ("posterior", "base")}
        members |= {
            "old": In(signed(bits)),
            "answer": In(bits),
            "llr": In(arithmetic.llr_bits),
            "note_again": In(bits + 1),
        }
        outputs = {"note": Out(bits + 1), "seen": Out(bits), "message": Out(bits), "total": Out(posterior_bits)}
        super().__init__((arithmetic, posterior_bits, can_be_absent, can_flip, is_late), members | outputs)

    def logic(self) -> Module:
        m = Module()
        exact = wire(m, "exact", self.posterior + self.old, self.posterior.shape())
        value = register(m, "value", exact)
        magnitude, negative = _magnitude(m, value, self._arithmetic), value[-1]
        answer, llr_sign = self.answer[:-1], self.llr[-1] ^ self.flip if self._can_flip else self.llr[-1]
        if self._can_be_absent:
            magnitude, negative = magnitude | self.absent.replicate(len(magnitude)), negative & ~self.absent
            answer = unless(self.absent_again, answer)

        size = register(m, "size", Mux(self.landing, answer, self.llr[:-1]))
        parity = register(m, "parity", Mux(self.landing, self.answer[-1], llr_sign))
        sign = wire(m, "sign", ~parity ^ self.note_again[-1])
        new = register(m, "new", negated_if(sign, Cat(size, Const(0, 1))), signed(len(size) + 1))
        change = register(m, "change", register(m, "old_again", self.note_again[:-1].as_signed()) - new)
        m.d.comb += [
            self.note.eq(
                Cat(register(m, "old_kept", self.old), value[-1]) if self._is_late else Cat(self.old, exact[-1])
            ),
            self.seen.eq(register(m, "magnitude", Cat(magnitude, negative))),
            self.message.eq(new),
            self.total.eq(register(m, "sum", self.base + change, len(self.total))),
        ]
        return m


class Check(Repeated):
    """Finds the two smallest magnitudes of one check while it answers the edges of the check before.

    At `compare`, an edge brings what was `seen`, its `place` in the check, and whether it is the `first`. A clock after
    the last, `closed` comes with the check's `target`. From the next clock on, the `answer` follows `asked` by a clock.
    Its sign still includes the edge's own.
    """

    kind = "check"
    keep = True

    def __init__(self, message_bits: int, place_bits: int, has_target: bool) -> None:
        self._has_target = has_target
        members = {name: In(1) for name in ("first", "closed", "target")}
        members |= {"seen": In(message_bits), "place": In(place_bits), "asked": In(place_bits)}
        super().__init__((message_bits, place_bits, has_target), members | {"answer": Out(message_bits)})

    def logic(self) -> Module:
        m = Module()
        magnitude = self.seen[:-1]
        layout = data.StructLayout(
            {"least": len(magnitude), "second": len(magnitude), "place": len(self.place), "odd": 1}
        )
        so_far, held = Signal(layout, reset_less=True), Signal(layout, reset_less=True)
        is_least = _less(m, "is_least", magnitude, so_far.least)
        with m.If(self.first | is_least):
            m.d.sync += [so_far.least.eq(magnitude), so_far.place.eq(self.place)]
        with m.If(self.first | _less(m, "is_second", magnitude, so_far.second)):
            m.d.sync += so_far.second.eq(Mux(is_least, so_far.least, magnitude) | self.first.replicate(len(magnitude)))
        m.d.sync += so_far.odd.eq((so_far.odd & ~self.first) ^ self.seen[-1])
        with m.If(self.closed):
            m.d.sync += held.eq(so_far)
            if self._has_target:
                m.d.sync += held.odd.eq(so_far.odd ^ self.target)
        others = Mux(wire(m, "is_own", ~(held.place ^ self.asked).any()), held.second, held.least)
        m.d.comb += self.answer.eq(register(m, "told", Cat(others, held.odd)))
        return m


def _magnitude(m: Module, value: Value, arithmetic: Arithmetic) -> Value:
    """As `binary_magnitude`, from the ones' complement. That takes a sixth fewer LUTs for these wider messages."""
    steps, size = thresholds(arithmetic), arithmetic.message_bits - 1
    folded = wire(m, "folded", value[:-1] ^ value[-1].replicate(len(value) - 1))
    low = (steps[-1] - 1).bit_length()
    index = Cat(value[-1], folded[:low])
    levels = [bisect_right(steps, (x >> 1) + (x & 1)) for x in range(2 ** len(index))]
    table = Cat(truth(index, [bool(level >> bit & 1) for level in levels]) for bit in range(size))
    return table | folded[low:].any().replicate(size)


def _less(m: Module, name: str, a: Value, b: Value) -> Value:
    """`a < b` as gates, which for a few bits is smaller and faster than a carry chain."""
    less = ~a[0] & b[0]
    for x, y in zip(a[1:], b[1:], strict=True):
        less = Mux(x ^ y, y, less)
    return wire(m, name, less)
