"""Small tables without block RAM, such as the numbers that depend on the code that a frame names."""

from collections.abc import Sequence

import numpy as np
from amaranth import Cat, Const, Module, Mux, Value

from .logic import register, truth

_PAGE_BITS = 5  # of an index, which two levels of LUTs decode


def by_code(m: Module, name: str, number: Value, values: Sequence[int]) -> Value:
    """`values[number]`, two clocks later. It takes no block RAM, and is a constant if all are the same."""
    if len(set(values)) == 1:
        return Const(values[0])
    return logic_table(m, name, number, values, max(values).bit_length())


def logic_table(m: Module, name: str, index: Value, values: Sequence[int], bits: int) -> Value:
    """`values[index]`, or any of them past the end: a clock for small pages of LUTs, and one to choose the page."""
    pages: list[Value] = []
    for start in range(0, len(values), 2**_PAGE_BITS):
        page = np.resize(np.array(values[start : start + 2**_PAGE_BITS], object), 2 ** len(index[:_PAGE_BITS]))
        word = Cat(truth(index[:_PAGE_BITS], [bool(value >> bit & 1) for value in page]) for bit in range(bits))
        pages.append(register(m, f"{name}_page{len(pages)}", word))
    number = register(m, f"{name}_pages", index[_PAGE_BITS:]) if len(pages) > 1 else Cat()
    return register(m, name, choose(number, pages))


def choose(index: Value, options: Sequence[Value]) -> Value:
    """`options[index]`, or any of them past the end."""
    for bit in index:
        pairs = (options[start : start + 2] for start in range(0, len(options), 2))
        options = [Mux(bit, pair[1], pair[0]) if len(pair) == 2 else pair[0] for pair in pairs]
    return options[0]
