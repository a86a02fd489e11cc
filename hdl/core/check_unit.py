"""A pipelined check node that takes all its edges at once."""

from collections.abc import Sequence
from functools import partial, reduce
from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from treeldpc.golden import Arithmetic

from ..lib.logic import delayed, register, unless, wire
from ..lib.repeated import Repeated
from ..lib.trees import exclusive_or, staged
from ..sizing.checks import Method, fan_ins
from ..sizing.numbers import absolute_bits
from .magnitudes import absolute, binary_magnitude, negated_if, scaled, thermometer_magnitude
from .tournament import tournament


class _Pair(NamedTuple):
    """The two smallest magnitudes of some edges."""

    smallest: Value
    second: Value


class _Minima(NamedTuple):
    """In binary. The edge with its bit set in `holder`, if any, has the smallest magnitude and so gets the second."""

    smallest: Value
    second: Value
    holder: Value
    of_others: list[Value]


class CheckUnit(Repeated):
    """Min-sum on one whole check a clock, as many clocks deep as its method needs, or `latency` if that is more.

    Values and messages are two's complement, first edge lowest. As scaling never decreases, it gives the same result
    before the minimum or after it. `clear` makes the messages zero two clocks later.

    Two options spare a subtractor its LUT for inverting each bit: the values can come `inverted`, and the messages
    can leave `negated`. With `parts`, the messages also leave as their `signs`, the two smallest magnitudes, and the
    `holder` of the smallest.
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
    ) -> None:
        self._degree, self._value_bits, self._arithmetic = degree, value_bits, arithmetic
        self._method = method or Method.smallest(arithmetic)
        self._inverted, self._negated, self._parts = inverted, negated, parts
        self.latency = max(latency, self._method.latency(degree))
        bits = arithmetic.message_bits
        members = {"values": In(degree * value_bits), "clear": In(1), "messages": Out(degree * bits)}
        if parts:
            members |= {"signs": Out(degree), "holder": Out(degree), "smallest": Out(bits - 1), "second": Out(bits - 1)}
        key = (degree, value_bits, arithmetic, self._method, self.latency, inverted, negated, parts)
        super().__init__(key, members)

    def logic(self) -> Module:
        m = Module()
        word = wire(m, "true_values", ~self.values) if self._inverted else self.values
        values = [word.word_select(i, self._value_bits) for i in range(self._degree)]
        minima = self._by_tournament(m, values) if self._method is Method.TOURNAMENT else self._by_merging(m, values)

        negative = register(m, "negative", Cat(value[-1] for value in values))
        parity = staged(m, "parity", list(negative), self.latency - 2, exclusive_or) ^ self._negated
        signs = wire(m, "sign", delayed(m, "negative", negative, self.latency - 2) ^ parity.replicate(self._degree))
        magnitudes = (wire(m, "others", magnitude, self._arithmetic.message_bits) for magnitude in minima.of_others)
        m.d.comb += self.messages.eq(register(m, "message", Cat(map(negated_if, signs, magnitudes))))
        if self._parts:
            parts = Cat(signs, minima.holder, minima.smallest, minima.second)
            m.d.comb += Cat(self.signs, self.holder, self.smallest, self.second).eq(register(m, "parts", parts))
        return m

    def _by_tournament(self, m: Module, values: Sequence[Value]) -> _Minima:
        """The minima, `latency - 1` clocks later."""
        bits = absolute_bits(self._arithmetic)
        players = [register(m, f"absolute{i}", absolute(m, f"value{i}", x, bits)) for i, x in enumerate(values)]
        outcome, spare = tournament(m, players), self.latency - Method.TOURNAMENT.latency(self._degree)
        smallest, second = (
            register(m, name, unless(self.clear, scaled(delayed(m, name, number, spare), self._arithmetic)))
            for name, number in (("smallest", outcome.smallest), ("second", outcome.second))
        )
        holder = delayed(m, "holder", outcome.winner, spare + 1)
        return _Minima(smallest, second, holder, [Mux(holds, second, smallest) for holds in holder])

    def _by_merging(self, m: Module, values: Sequence[Value]) -> _Minima:
        """The minima, `latency - 1` clocks later."""
        thermometer = self._method is Method.THERMOMETER
        magnitude = thermometer_magnitude if thermometer else binary_magnitude
        edges = [
            register(m, f"magnitude{i}", magnitude(m, f"value{i}", x, self._arithmetic)) for i, x in enumerate(values)
        ]
        smallest, second = self._merged(m, [_Pair(edge, Const(2 ** len(edge) - 1)) for edge in edges])
        edges = [delayed(m, f"magnitude{i}", edge, self.latency - 2) for i, edge in enumerate(edges)]
        if not thermometer:
            holder = wire(
                m,
                "holder",
                Cat((own == smallest) & (own != second) if self._parts else own == smallest for own in edges),
            )
            return _Minima(smallest, second, holder, [Mux(holds, second, smallest) for holds in holder])
        # A level that exactly one edge misses is still reached by the others of that edge.
        of_others = [_binary(wire(m, "levels", smallest | (second & ~own))) for own in edges]
        return _Minima(_binary(smallest), _binary(second), Cat((second & ~own).any() for own in edges), of_others)

    def _merged(self, m: Module, tree: list[_Pair]) -> _Pair:
        """The pair of all edges, `latency - 2` clocks later."""
        stages = fan_ins(self._degree, self._method)
        stages += [1] * (self.latency - 2 - len(stages))
        for stage, fan_in in enumerate(stages, 1):
            tree = [reduce(partial(self._merge, m), tree[i : i + fan_in]) for i in range(0, len(tree), fan_in)]
            if stage == len(stages):
                tree = [_Pair(*(unless(self.clear, part) for part in tree[0]))]
            tree = [
                _Pair(*(register(m, f"{name}{stage}_{i}", part) for name, part in pair._asdict().items()))
                for i, pair in enumerate(tree)
            ]
        return tree[0]

    def _merge(self, m: Module, a: _Pair, b: _Pair) -> _Pair:
        smallest, second = self._ordered(m, a.smallest, b.smallest)
        seconds = [pair.second for pair in (a, b) if not isinstance(pair.second, Const)]
        if seconds:
            rival = self._ordered(m, *seconds)[0] if len(seconds) == 2 else seconds[0]
            second = self._ordered(m, wire(m, "larger", second), rival)[0]
        return _Pair(smallest, second)

    def _ordered(self, m: Module, a: Value, b: Value) -> tuple[Value, Value]:
        if self._method is Method.THERMOMETER:
            return wire(m, "smaller", a & b), a | b
        swap = wire(m, "swap", b < a)
        return wire(m, "smaller", Mux(swap, b, a)), Mux(swap, a, b)


def _binary(levels: Value) -> Value:
    """A thermometer's reading. Bit b is set from level 2^b up to 2 * 2^b, again from 3 * 2^b, and so on."""
    top = len(levels)
    bands = [[(low, low + 2**b) for low in range(2**b, top + 1, 2 << b)] for b in range(top.bit_length())]
    reached = Cat(1, levels, 0)
    return Cat(Cat(reached[low] & ~reached[high] for low, high in band).any() for band in bands)
