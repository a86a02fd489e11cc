"""A check unit that takes one edge a clock."""

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.core.magnitudes import binary_magnitude
from treeldpc.hdl.lib.logic import register, wire
from treeldpc.hdl.lib.repeated import Repeated

from ..sizes import Sizes


class Lane(Repeated):
    """Finds each check's two smallest magnitudes, and answers its edges when they come by again. One edge a clock.

    The ports belong to these times of the `Pipeline`:

    - `subtract`: `posterior` and the edge's `old` message.
    - `compare`: `busy`, `closing`, and `clear` until a frame's first clock. `seen` is the edge's magnitude and sign.
    - `fetch`: `closing_again`, and `rewind` until a frame's first clock. A clock later, `seen_again`.
    - `answer`: `old_again`, and the new `message`. A clock later, `change` is their difference.
    """

    kind = "lane"
    keep = True  # so that it is synthesised once

    def __init__(self, sizes: Sizes, results: int) -> None:
        self._arithmetic, self._results = sizes.arithmetic, results
        bits = sizes.arithmetic.message_bits
        self._result = data.StructLayout({"least": bits - 1, "second": bits - 1, "negative": 1})
        flags = {name: In(1) for name in ("busy", "closing", "clear", "closing_again", "rewind")}
        members = {
            "posterior": In(signed(sizes.clamped_bits)),
            "old": In(signed(bits)),
            "seen": Out(bits),
            "seen_again": In(bits),
            "old_again": In(signed(bits)),
            "message": Out(signed(bits)),
            "change": Out(signed(bits + 1)),
        }
        super().__init__((sizes, results), flags | members)

    def logic(self) -> Module:
        m = Module()
        value = register(m, "value", self.posterior - self.old)
        magnitude = register(m, "magnitude", binary_magnitude(m, "scaled", value, self._arithmetic))
        negative = register(m, "negative", value[-1])
        m.d.comb += self.seen.eq(Cat(magnitude, negative))

        result = self._kept(m, self._accumulated(m, magnitude, negative))
        others = register(m, "others", Mux(self.seen_again[:-1] == result.least, result.second, result.least))
        flip = register(m, "flip", self.seen_again[-1] ^ result.negative)
        # Negating flips each bit that has a one below it.
        m.d.comb += [
            self.message.eq(Cat(bit ^ (flip & others[:index].any()) for index, bit in enumerate([*others, Const(0)]))),
            self.change.eq(register(m, "difference", self.message - self.old_again)),
        ]
        return m

    def _accumulated(self, m: Module, magnitude: Value, negative: Value) -> data.View:
        """The result of the check's edges up to and including this one."""
        so_far = Signal(self._result, reset_less=True)
        including = Signal(self._result)
        least = _less(m, "is_least", magnitude, so_far.least)
        second = _less(m, "is_second", magnitude, so_far.second)
        m.d.comb += [
            including.least.eq(Mux(least, magnitude, so_far.least)),
            including.second.eq(Mux(least, so_far.least, Mux(second, magnitude, so_far.second))),
            including.negative.eq(so_far.negative ^ negative),
        ]
        largest = self._arithmetic.message_max
        with m.If(self.clear | self.closing):
            m.d.sync += so_far.eq(self._result.const({"least": largest, "second": largest}))
        with m.Elif(self.busy):
            m.d.sync += so_far.eq(including)
        return including

    def _kept(self, m: Module, result: data.View) -> data.View:
        """A queue of finished checks; gives the oldest that still has edges to answer."""
        m.submodules.results = results = Memory(
            shape=self._result, depth=self._results, init=[], attrs={"no_rw_check": 1}
        )
        newest, oldest = (Signal(range(self._results), name=name, reset_less=True) for name in ("newest", "oldest"))
        writer, reader = results.write_port(), results.read_port()
        m.d.comb += [writer.addr.eq(newest), writer.data.eq(result), writer.en.eq(self.closing), reader.addr.eq(oldest)]
        m.d.sync += [
            newest.eq(Mux(self.clear, 0, _counted(newest, self.closing))),
            oldest.eq(Mux(self.rewind, 0, _counted(oldest, self.closing_again))),
        ]
        return reader.data


def _less(m: Module, name: str, a: Value, b: Value) -> Value:
    """`a < b` as gates, which for a few bits is smaller and faster than a carry chain."""
    less = ~a[0] & b[0]
    for x, y in zip(a[1:], b[1:], strict=True):
        less = Mux(x ^ y, y, less)
    return wire(m, name, less)


def _counted(counter: Value, step: Value) -> Value:
    """`counter + step` as gates."""
    return Cat(bit ^ (step & counter[:index].all()) for index, bit in enumerate(counter))
