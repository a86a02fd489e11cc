"""The memories with a word for each clock of an iteration: the program, and the messages."""

from collections.abc import Sequence

from amaranth import Module, Mux, Value

from treeldpc.hdl.lib.logic import delayed, register, wire
from treeldpc.hdl.lib.ram import Write, memory, paged
from treeldpc.hdl.sizing.memories import RAM_LATENCY

from ..sizes import page_rows, paged_latency


def by_step(
    m: Module, name: str, period: int, width: int, step: Value, content: Write | Sequence[int], blank: Value
) -> Value:
    """The word at `step` after `paged_latency` clocks, or zero where `blank` came with it."""
    rows = page_rows(width)
    bits = (min(rows, period) - 1).bit_length()

    def page(name: str, held: range, address: Value) -> Value:
        if isinstance(content, Write):
            is_here = content.address[bits:] == held.start // rows
            part: Write | Sequence[int] = content._replace(enable=content.enable & is_here)
        else:
            part = content[held.start : held.stop]
        word = memory(m, f"{name}_words", max(len(held), 2), width, address, part)
        return register(m, f"{name}_word", Mux(register(m, f"{name}_blank", blank), 0, word))

    word = wire(m, name, paged(m, name, step, period, rows, page))
    return delayed(m, name, word, paged_latency(period) - RAM_LATENCY)
