"""A check unit that takes one edge a clock."""

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.core.magnitudes import binary_magnitude
from treeldpc.hdl.core.symbols import message, modular_sum, ranked
from treeldpc.hdl.lib.logic import register, split, wire
from treeldpc.hdl.lib.repeated import Repeated

from ..sizes import Sizes


class Lane(Repeated):
    """Finds each check's two smallest magnitudes, and answers its edges when they come by again. One edge a clock.

    The ports belong to these times of the `Pipeline`:

    - `subtract`: `posterior` and the edge's `old` message.
    - `compare`: `busy`, `closing`, and `clear` until a frame's first clock. `seen` is the edge's magnitude and sign.
      With a syndrome, `target` is the check's bit of it.
    - `fetch`: `closing_again`, and `rewind` until a frame's first clock. A clock later, `seen_again`.
    - `answer`: `old_again`, and the new `message`. A clock later, `change` is their difference.

    Over GF(p) an edge has a guess for its sign, and a magnitude for each of the p - 1 offsets from that.
    """

    kind = "lane"
    keep = True  # so that it is synthesised once

    def __init__(self, sizes: Sizes, results: int) -> None:
        self._sizes, self._arithmetic, self._results = sizes, sizes.arithmetic, results
        magnitudes = sizes.seen_bits - sizes.decision_bits
        self._result = data.StructLayout({"least": magnitudes, "second": magnitudes, "excess": sizes.decision_bits})
        flags = ("busy", "closing", "clear", "closing_again", "rewind", *["target"] * sizes.extras.syndrome)
        members = {
            "posterior": In(signed(sizes.arithmetic.symbol_llrs * sizes.clamped_bits)),
            "old": In(signed(sizes.message_bits)),
            "seen": Out(sizes.seen_bits),
            "seen_again": In(sizes.seen_bits),
            "old_again": In(signed(sizes.message_bits)),
            "message": Out(signed(sizes.message_bits)),
            "change": Out(signed(sizes.change_bits)),
        }
        super().__init__((sizes, results), {name: In(1) for name in flags} | members)

    def logic(self) -> Module:
        m = Module()
        bits, size = self._arithmetic.message_bits, self._sizes.decision_bits
        pairs = zip(_numbers(self.posterior, self._sizes.clamped_bits), _numbers(self.old, bits), strict=True)
        magnitudes, guess = self._ranked(m, [register(m, "value", posterior - old) for posterior, old in pairs])
        m.d.comb += self.seen.eq(Cat(magnitudes, guess))

        result = self._kept(m, self._accumulated(m, magnitudes, guess))
        by_offset = (split(word, bits - 1) for word in (self.seen_again[:-size], result.least, result.second))
        others = [Mux(own == least, second, least) for own, least, second in zip(*by_offset, strict=True)]
        m.d.comb += self.message.eq(self._message(m, self.seen_again[-size:], result.excess, others))
        pairs = zip(_numbers(self.message, bits), _numbers(self.old_again, bits), strict=True)
        m.d.comb += self.change.eq(Cat(register(m, "difference", new - old) for new, old in pairs))
        return m

    def _ranked(self, m: Module, values: list[Signal]) -> tuple[list[Signal], Signal]:
        """The magnitudes and the guess, at the time `compare`."""

        def magnitude(name: str, value: Value) -> Value:
            return binary_magnitude(m, name, value, self._arithmetic)

        if self._arithmetic.field == 2:
            return [register(m, "magnitude", magnitude("scaled", values[0]))], register(m, "negative", values[0][-1])
        ranking = ranked(m, "value", [value[: self._sizes.posterior_bits] for value in values], magnitude)
        return [register(m, "magnitude", cost) for cost in ranking.deviations()], register(m, "guess", ranking.guess)

    def _message(self, m: Module, guess: Value, excess: Value, others: list[Value]) -> Value:
        """At the time `answer`."""
        if self._arithmetic.field > 2:
            return message(m, "message", modular_sum(m, guess, excess, self._arithmetic.field, -1), others)
        least, flip = register(m, "others", others[0]), register(m, "flip", guess ^ excess)
        # Negating flips each bit that has a one below it.
        return Cat(bit ^ (flip & least[:index].any()) for index, bit in enumerate([*least, Const(0)]))

    def _accumulated(self, m: Module, magnitudes: list[Signal], guess: Value) -> data.View:
        """The result of the check's edges up to and including this one."""
        so_far = Signal(self._result, reset_less=True)
        including = Signal(self._result)
        field, size = self._arithmetic.field, len(magnitudes[0])
        for offset, magnitude in enumerate(magnitudes):
            least, second = so_far.least.word_select(offset, size), so_far.second.word_select(offset, size)
            is_least, is_second = _less(m, "is_least", magnitude, least), _less(m, "is_second", magnitude, second)
            m.d.comb += [
                including.least.word_select(offset, size).eq(Mux(is_least, magnitude, least)),
                including.second.word_select(offset, size).eq(Mux(is_least, least, Mux(is_second, magnitude, second))),
            ]
        excess = so_far.excess ^ guess if field == 2 else modular_sum(m, so_far.excess, guess, field)
        m.d.comb += including.excess.eq(
            excess ^ (self.closing & self.target) if self._sizes.extras.syndrome else excess
        )
        largest = 2 ** len(so_far.least) - 1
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


def _numbers(word: Value, bits: int) -> list[Value]:
    return [part.as_signed() for part in split(word, bits)]


def _less(m: Module, name: str, a: Value, b: Value) -> Value:
    """`a < b` as gates, which for a few bits is smaller and faster than a carry chain."""
    less = ~a[0] & b[0]
    for x, y in zip(a[1:], b[1:], strict=True):
        less = Mux(x ^ y, y, less)
    return wire(m, name, less)


def _counted(counter: Value, step: Value) -> Value:
    """`counter + step` as gates."""
    return Cat(bit ^ (step & counter[:index].all()) for index, bit in enumerate(counter))
