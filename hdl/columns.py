"""Pieces for pipelines that see a frame go by a word at a time and never stall."""

from collections.abc import Callable, Sequence

import numpy as np
from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib.memory import Memory
from numpy.typing import ArrayLike, NDArray

from .logic import register

LOOKUP_LATENCY = 2


def position(m: Module, name: str, step: Value, count: int) -> tuple[Signal, Signal]:
    """The number of the word in hand, of `count` a frame, and whether it is the last. `step` moves on."""
    index = Signal(range(max(count, 2)), name=f"{name}_index")
    last = Signal(init=count == 1, name=f"{name}_last")
    if count > 1:
        with m.If(step):
            m.d.sync += [index.eq(Mux(last, 0, index + 1)), last.eq(index == count - 2)]
    return index, last


def pulses(m: Module, name: str, pulse: Value, clocks: int) -> list[Value]:
    """`pulse` after 0, 1, ... `clocks` clocks. A reset drops those under way."""
    stages = [pulse, *(Signal(name=f"{name}_{stage + 1}") for stage in range(clocks))]
    m.d.sync += [stages[stage + 1].eq(stages[stage]) for stage in range(clocks)]
    return stages


def column_mask(columns: ArrayLike, n: int, beat: int) -> NDArray[np.bool_]:
    """`[word, lane]`: whether that column is one of `columns`."""
    return np.isin(np.arange(-(-n // beat) * beat), columns).reshape(-1, beat)


def lookup(m: Module, name: str, index: Value, rows: NDArray) -> Value:
    """The bits of `rows[index]`, `LOOKUP_LATENCY` clocks later: block RAM is too slow to feed logic directly."""
    numbers = [int.from_bytes(row, "little") for row in np.packbits(rows.astype(bool), axis=1, bitorder="little")]
    if len(set(numbers)) == 1:
        return Const(numbers[0], rows.shape[1])
    m.submodules[f"{name}_table"] = table = Memory(shape=rows.shape[1], depth=len(rows), init=numbers)
    port = table.read_port()
    m.d.comb += port.addr.eq(index)
    return register(m, name, port.data)


def tree_latency(count: int, fan_in: int) -> int:
    """The clocks that `tree` takes for `count` values."""
    return 0 if count <= 1 else 1 + tree_latency(-(-count // fan_in), fan_in)


def tree(m: Module, name: str, values: Sequence[Value], fan_in: int, join: Callable[[Sequence[Value]], Value]) -> Value:
    """`values` joined into one, `fan_in` at a time, with a register after each level."""
    for level in range(tree_latency(len(values), fan_in)):
        starts = range(0, len(values), fan_in)
        values = [register(m, f"{name}_{level}_{i}", join(values[i : i + fan_in])) for i in starts]
    return values[0]


def exclusive_or(values: Sequence[Value]) -> Value:
    """A balanced tree, as synthesis does not always balance a chain."""
    half = len(values) // 2
    return exclusive_or(values[:half]) ^ exclusive_or(values[half:]) if half else values[0]
