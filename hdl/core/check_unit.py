"""A pipelined check node that takes all its edges at once."""

from collections.abc import Sequence

from amaranth import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from treeldpc.golden import Arithmetic

from ..lib.logic import delayed, register, unless, wire
from ..lib.repeated import Repeated
from ..lib.trees import exclusive_or, staged
from ..sizing.checks import Method
from ..sizing.numbers import absolute_bits
from .magnitudes import absolute, binary_magnitude, negated_if, scaled, thermometer_magnitude
from .minima import Minima, merged
from .tournament import tournament


class CheckUnit(Repeated):
    """Min-sum on one whole check a clock, as many clocks deep as its method needs, or `latency` if that is more.

    Values and messages are two's complement, first edge lowest. As scaling never decreases, it gives the same result
    before the minimum or after it. `clear` makes the messages zero two clocks later.

    Two options spare a subtractor its LUT for inverting each bit: the values can come `inverted`, and the messages
    can leave `negated`. With `parts`, the messages also leave as their `signs`, the two smallest magnitudes, and the
    `holder` of the smallest. An `aimed` check must sum to the `target` that comes with its values.
    """

    kind = "check"

    def __init__(
        self,
        degree: int,
        value_bits: int,
        arithmetic: Arithmetic,
        *,
        method: Method | None = None,
        latency: int = 0,
        inverted: bool = False,
        negated: bool = False,
        parts: bool = False,
        aimed: bool = False,
    ) -> None:
        self._degree, self._value_bits, self._arithmetic = degree, value_bits, arithmetic
        self._method = method or Method.smallest(arithmetic)
        self._inverted, self._negated, self._parts, self._aimed = inverted, negated, parts, aimed
        self.latency = max(latency, self._method.latency(degree))
        bits = arithmetic.message_bits
        members = {"values": In(degree * value_bits), "clear": In(1), "messages": Out(degree * bits)}
        if parts:
            members |= {"signs": Out(degree), "holder": Out(degree), "smallest": Out(bits - 1), "second": Out(bits - 1)}
        if aimed:
            members["target"] = In(1)
        key = (degree, value_bits, arithmetic, self._method, self.latency, inverted, negated, parts, aimed)
        super().__init__(key, members)

    def logic(self) -> Module:
        m = Module()
        word = wire(m, "true_values", ~self.values) if self._inverted else self.values
        values = [word.word_select(i, self._value_bits) for i in range(self._degree)]
        minima = self._by_tournament(m, values) if self._method is Method.TOURNAMENT else self._by_merging(m, values)

        negative = register(m, "negative", Cat(value[-1] for value in values))
        terms = [*negative, register(m, "aim", self.target)] if self._aimed else list(negative)
        parity = staged(m, "parity", terms, self.latency - 2, exclusive_or) ^ self._negated
        signs = wire(m, "sign", delayed(m, "negative", negative, self.latency - 2) ^ parity.replicate(self._degree))
        magnitudes = (wire(m, "others", magnitude, self._arithmetic.message_bits) for magnitude in minima.of_others)
        m.d.comb += self.messages.eq(register(m, "message", Cat(map(negated_if, signs, magnitudes))))
        if self._parts:
            parts = Cat(signs, minima.holder, minima.smallest, minima.second)
            m.d.comb += Cat(self.signs, self.holder, self.smallest, self.second).eq(register(m, "parts", parts))
        return m

    def _by_tournament(self, m: Module, values: Sequence[Value]) -> Minima:
        """The minima, `latency - 1` clocks later."""
        bits = absolute_bits(self._arithmetic)
        players = [register(m, f"absolute{i}", absolute(m, f"value{i}", x, bits)) for i, x in enumerate(values)]
        outcome, spare = tournament(m, players), self.latency - Method.TOURNAMENT.latency(self._degree)
        smallest, second = (
            register(m, name, unless(self.clear, scaled(delayed(m, name, number, spare), self._arithmetic)))
            for name, number in (("smallest", outcome.smallest), ("second", outcome.second))
        )
        holder = delayed(m, "holder", outcome.winner, spare + 1)
        return Minima(smallest, second, holder, [Mux(holds, second, smallest) for holds in holder])

    def _by_merging(self, m: Module, values: Sequence[Value]) -> Minima:
        """The minima, `latency - 1` clocks later."""
        magnitude = thermometer_magnitude if self._method is Method.THERMOMETER else binary_magnitude
        edges = [
            register(m, f"magnitude{i}", magnitude(m, f"value{i}", x, self._arithmetic)) for i, x in enumerate(values)
        ]
        return merged(m, edges, self._method, self.latency - 2, self.clear, self._parts)
