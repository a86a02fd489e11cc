"""What each lane has on either side of the rotators: the arithmetic of a column, and a serial check."""

from bisect import bisect_right

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from treeldpc.golden import Arithmetic
from treeldpc.golden.arithmetic import MAX_NEAR_TIE
from treeldpc.hdl.core.magnitudes import negated_if
from treeldpc.hdl.lib.logic import register, truth, unless, wire
from treeldpc.hdl.lib.repeated import Repeated
from treeldpc.hdl.sizing.numbers import thresholds

_LOW_BITS = (MAX_NEAR_TIE - 1).bit_length()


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
    Its sign still includes the edge's own. To correct near ties it keeps a third magnitude, and answers a clock later.
    """

    kind = "check"
    keep = True

    def __init__(self, arithmetic: Arithmetic, place_bits: int, has_target: bool) -> None:
        message_bits, self._near_tie, self._has_target = arithmetic.message_bits, arithmetic.near_tie, has_target
        members = {name: In(1) for name in ("first", "closed", "target")}
        members |= {"seen": In(message_bits), "place": In(place_bits), "asked": In(place_bits)}
        super().__init__((arithmetic, place_bits, has_target), members | {"answer": Out(message_bits)})

    def logic(self) -> Module:
        m = Module()
        magnitude = self.seen[:-1]
        fields = {"least": len(magnitude), "second": len(magnitude), "place": len(self.place), "odd": 1}
        more = {"third": len(magnitude), "second_place": len(self.place)} if self._near_tie else {}
        layout, ones = data.StructLayout(fields | more), self.first.replicate(len(magnitude))
        so_far, held = Signal(layout, reset_less=True), Signal(layout, reset_less=True)
        is_least = _less(m, "is_least", magnitude, so_far.least)
        with m.If(self.first | is_least):
            m.d.sync += [so_far.least.eq(magnitude), so_far.place.eq(self.place)]
        is_second = _less(m, "is_second", magnitude, so_far.second)
        with m.If(self.first | is_second):
            m.d.sync += so_far.second.eq(Mux(is_least, so_far.least, magnitude) | ones)
            if more:
                m.d.sync += so_far.second_place.eq(Mux(is_least & ~self.first, so_far.place, self.place))
        if more:
            with m.If(self.first | _less(m, "is_third", magnitude, so_far.third)):
                m.d.sync += so_far.third.eq(Mux(is_second, so_far.second, magnitude) | ones)
        m.d.sync += so_far.odd.eq((so_far.odd & ~self.first) ^ self.seen[-1])
        with m.If(self.closed):
            m.d.sync += held.eq(so_far)
            if self._has_target:
                m.d.sync += held.odd.eq(so_far.odd ^ self.target)
        is_own = wire(m, "is_own", ~(held.place ^ self.asked).any())
        told = register(m, "told", Cat(Mux(is_own, held.second, held.least), held.odd))
        if more:
            is_among = wire(m, "is_among", is_own | ~(held.second_place ^ self.asked).any())
            rival = register(m, "rival", Mux(is_among, held.third, held.second))
            told = register(m, "corrected", Cat(_corrected(m, told[:-1], rival, self._near_tie), told[-1]))
        m.d.comb += self.answer.eq(told)
        return m


def _corrected(m: Module, least: Value, rival: Value, near_tie: int) -> Value:
    """`least`, less 1 if `rival` is near and it is neither 0 nor all ones.

    The upper bits of a near one are the same or 1 more, which takes fewer LUTs to see than a subtraction does.
    """
    low = min(max((near_tie - 1).bit_length(), len(least) // 2, 1), len(least), _LOW_BITS)
    both, span = Cat(least[:low], rival[:low]), 2**low
    within, across = (
        truth(both, [carry + x // span - x % span < near_tie for x in range(span**2)]) for carry in (0, span)
    )
    upper, other = least[low:], rival[low:]
    is_next = Cat(other[i] ^ upper[i] ^ upper[:i].all() for i in range(len(upper)))
    near = wire(m, "near", (~(upper ^ other).any() & within) | (~is_next.any() & ~upper.all() & across))
    lowered = wire(m, "lowered", near & least.any() & ~least.all())
    return Cat(least[i] ^ (lowered & ~least[:i].any()) for i in range(len(least)))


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
