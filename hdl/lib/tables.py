"""Constant tables in hardware, with a row for each word of a frame."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from amaranth import Const, Module, Value
from amaranth.lib.memory import Memory
from numpy.typing import ArrayLike, NDArray

from treeldpc.common.integers import ceil_div

from ..sizing.memories import LOOKUP_LATENCY, PAGE_ROWS
from .logic import delayed, register, wire
from .ram import paged


def column_mask(columns: ArrayLike, n: int, beat: int) -> NDArray[np.bool_]:
    """`[word, lane]`: whether that column is one of `columns`."""
    return np.isin(np.arange(ceil_div(n, beat) * beat), columns).reshape(-1, beat)


def lookup(m: Module, name: str, index: Value, rows: NDArray) -> Value:
    """The bits of `rows[index]`, `LOOKUP_LATENCY` clocks later."""
    numbers = [int.from_bytes(row, "little") for row in np.packbits(rows.astype(bool), axis=1, bitorder="little")]
    if len(set(numbers)) == 1:
        return Const(numbers[0], rows.shape[1])
    if numbers == list(range(len(rows))):
        return delayed(m, name, wire(m, f"{name}_index", index, rows.shape[1]), LOOKUP_LATENCY)
    if len(rows) > PAGE_ROWS:
        return paged(m, name, index, len(rows), PAGE_ROWS, lambda page, held, at: lookup(m, page, at, rows[held]))
    m.submodules[f"{name}_table"] = table = Memory(shape=rows.shape[1], depth=len(rows), init=numbers)
    port = table.read_port()
    m.d.comb += port.addr.eq(index)
    return register(m, name, port.data)


def fields(m: Module, name: str, index: Value, columns: Sequence[NDArray[np.integer]]) -> list[Value]:
    """`column[index]` for each of these columns of numbers, from one `lookup`."""
    parts = [number_bits(column) for column in columns]
    row = lookup(m, name, index, np.hstack(parts))
    return [row[start:end] for start, end in pairwise(accumulate((part.shape[1] for part in parts), initial=0))]


def number_bits(numbers: NDArray[np.integer]) -> NDArray[np.integer]:
    """Numbers as rows for `lookup`, as wide as the largest needs."""
    return numbers[:, None] >> np.arange(int(numbers.max()).bit_length()) & 1
