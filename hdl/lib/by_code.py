"""Numbers that depend on the code that a frame names."""

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Mux, Value

from .logic import register, truth

_PAGE_BITS = 4  # of a code's number, which one LUT decodes


def by_code(m: Module, name: str, number: Value, values: Sequence[int]) -> Value:
    """`values[number]`, two clocks later. It takes no block RAM, and is a constant if all are the same."""
    if len(set(values)) == 1:
        return Const(values[0])
    bits, rows = max(values).bit_length(), 2**_PAGE_BITS
    pages: list[Value] = []
    for start in range(0, len(values), rows):
        page = values[start : start + rows]
        word = Cat(truth(number[:_PAGE_BITS], [bool(value >> bit & 1) for value in page]) for bit in range(bits))
        pages.append(register(m, f"{name}_page{len(pages)}", word))
    index = register(m, f"{name}_pages", number[_PAGE_BITS:]) if len(pages) > 1 else Cat()
    return register(m, name, choose(index, pages))


def choose(index: Value, options: Sequence[Value]) -> Value:
    """`options[index]`, or any of them past the end."""
    for bit in index:
        pairs = (options[start : start + 2] for start in range(0, len(options), 2))
        options = [Mux(bit, pair[1], pair[0]) if len(pair) == 2 else pair[0] for pair in pairs]
    return options[0]
