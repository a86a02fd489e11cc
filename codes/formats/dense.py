"""H written out in full, a row a line: plain text or CSV."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from treeldpc.common.errors import BadInput

from ..code import Code
from ..limits import check_size
from .text import Line


def is_run_of_bits(line: Line) -> bool:
    """Whether the row is written without separators, as 0110."""
    return len(line.fields) == 1 and line.fields[0].isascii() and line.fields[0].isdigit()


def ones_of(line: Line, values: np.ndarray) -> np.ndarray:
    """The positions of the ones among values that must be 0 or 1."""
    if (bad := np.flatnonzero((values != 0) & (values != 1))).size:
        fix = "a table of shifts needs the first line `columns rows Z`" if -1 in values else "correct it"
        raise line.error(f"an entry is {values[bad[0]]:g}, but a binary matrix holds only 0 and 1; {fix}")
    return np.flatnonzero(values)


def without_labels(lines: Iterator[Line]) -> Iterator[Line]:
    """Drop the column numbers 0, 1, 2, ... that pandas writes, and its row labels if the corner is empty."""
    first = next(lines)
    corner = int(first.fields[0] == "")
    count = len(first.fields) - corner
    if count < 3 or first.fields[corner:] != [str(column) for column in range(count)]:
        return itertools.chain([first], lines)
    return (replace(line, fields=line.fields[corner:]) for line in lines)


def parse_dense(lines: Iterator[Line], name: str) -> Code:
    rows: list[np.ndarray] = []
    n = edges = 0
    for line in without_labels(lines):
        values = (replace(line, fields=list(line.fields[0])) if is_run_of_bits(line) else line).floats()
        n = n or len(values)
        if len(values) != n:
            raise line.error(f"{len(values)} entries where the first row has {n}; the row is truncated or mistyped")
        rows.append(ones_of(line, values))
        edges += len(rows[-1])
        check_size(line.place, n, len(rows), edges)
    if not rows:
        raise BadInput(f"{name}: there are column labels but no rows, so the file is truncated")
    return Code.from_rows(rows, n, name)


def check_no_blank_zeros(code: Code, text: str, source: str) -> None:
    """Tabs run together, so a sheet whose zeros were left blank reads as a narrow matrix of ones."""
    if code.edges == code.n * code.m and re.search(r"^\t|\t *\t|\t$", text, re.MULTILINE):
        raise BadInput(f"{source} has only ones, with empty cells between the tabs; write 0 in the empty cells")


def dense_text(code: Code, separator: str) -> bytes:
    characters = np.repeat(code.dense() + ord("0"), 2, axis=1)
    characters[:, 1::2] = ord(separator)
    characters[:, -1] = ord("\n")
    return characters.tobytes()
