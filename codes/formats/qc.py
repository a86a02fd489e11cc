"""Quasi-cyclic matrices as AFF3CT stores them: `columns rows Z`, a table of shifts, and maybe a puncture line."""

from collections.abc import Iterator

import numpy as np

from ..code import Code
from ..limits import check_size
from .text import Line


def _entries(line: Line, count: int, low: int, high: int, what: str) -> np.ndarray:
    values = line.integers()
    if len(values) != count:
        raise line.error(f"{len(values)} entries where the header gives {count} columns; truncated, or a wrong header")
    if (bad := np.flatnonzero((values < low) | (values > high))).size:
        raise line.error(f"entry {bad[0] + 1} is {values[bad[0]]}, but {what} runs from {low} to {high}; correct it")
    return values


def parse_qc(lines: Iterator[Line], name: str) -> Code:
    """Shift s puts the one of a block's row i in column i + s mod Z; -1 is a zero block. Flag 0 is punctured."""
    header, *body = lines
    if len(header.fields) != 3 or header.integers().min() < 1:
        raise header.error("a .qc file starts with three positive numbers: block columns, block rows and Z")
    columns, rows, size = header.integers().tolist()
    check_size(header.place, columns * size, rows * size)
    if len(body) < rows:
        raise [header, *body][-1].error(f"the file ends after {len(body)} of {rows} rows, so it is truncated")
    if len(body) > rows + 1:
        raise body[rows + 1].error(f"more lines follow the {rows} rows and the puncture line; correct the header")

    shifts = np.array([_entries(line, columns, -1, size - 1, "a shift") for line in body[:rows]])
    sent = _entries(body[rows], columns, 0, 1, "a puncture flag") if len(body) > rows else np.ones(columns)
    block_rows, block_columns = np.nonzero(shifts >= 0)
    check_size(header.place, columns * size, rows * size, len(block_rows) * size)
    i = np.arange(size)[:, None]
    edge_columns = block_columns * size + (i + shifts[block_rows, block_columns]) % size
    punctured = np.flatnonzero(np.repeat(sent, size) == 0)
    return Code.from_edges(block_rows * size + i, edge_columns, rows * size, columns * size, name, punctured)
