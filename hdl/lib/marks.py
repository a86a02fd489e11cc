"""Signals that are high at given values of a counter."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from amaranth import Cat, Const, Module, Value

from ..sizing.marks import MOST_DECODED, Marked
from .logic import register, truth
from .tables import lookup

_DIGIT_BITS = 4


def marks(m: Module, name: str, counter: Value, modulus: int, wanted: Sequence[Marked]) -> list[Value]:
    """For each of `wanted`, whether the counter had one of those values `MARK_LATENCY` clocks ago.

    A mark with few values is decoded from the counter's digits, as a table of many such marks would be nearly empty.
    """
    counter = register(m, f"{name}_counter", counter)

    @cache
    def digit_is(start: int, digit: int) -> Value:
        bits = counter[start : start + _DIGIT_BITS]
        return register(m, f"{name}_bits{start}_are{digit}", truth(bits, [x == digit for x in range(2 ** len(bits))]))

    def counter_is(value: int) -> Value:
        starts = range(0, len(counter), _DIGIT_BITS)
        return Cat(digit_is(start, (value >> start) % 2**_DIGIT_BITS) for start in starts).all()

    made: dict[Marked, Value] = {(): Const(0), tuple(range(modulus)): Const(1)}
    dense = []
    for values in dict.fromkeys(wanted):
        if values in made:
            continue
        if len(values) <= MOST_DECODED:
            made[values] = register(m, f"{name}_at{values[0]}", Cat(map(counter_is, values)).any())
        else:
            dense.append(values)
    if dense:
        rows = np.stack([np.isin(np.arange(modulus), values) for values in dense], axis=1)
        made |= zip(dense, lookup(m, name, counter, rows), strict=True)
    return [made[values] for values in wanted]
