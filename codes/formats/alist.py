"""MacKay's alist: `n m`, the largest degrees, all degrees, then each column's rows and each row's columns, from 1."""

from collections.abc import Iterable

import numpy as np

from ..code import Code
from ..limits import MAX_EDGES, check_size
from .text import Line


class _Numbers:
    """The file as one sequence of whole numbers: some writers wrap long lists, and an empty list may have no line."""

    def __init__(self, lines: Iterable[Line]) -> None:
        self.lines, chunks = [], []
        for line in lines:
            chunks.append(line.integers())
            self.lines.append(Line(line.source, line.number, []))  # the text of a large file is not worth keeping
        self.values = np.concatenate(chunks)
        self.line_ends = np.cumsum([len(chunk) for chunk in chunks])
        self.used = 0

    def line(self, position: int) -> Line:
        return self.lines[min(int(np.searchsorted(self.line_ends, position, "right")), len(self.lines) - 1)]

    def take(self, count: int, what: str) -> np.ndarray:
        self.used += count
        if self.used > len(self.values):
            raise self.lines[-1].error(f"the file ends in {what}, so it is truncated; get a complete copy")
        return self.values[self.used - count : self.used]


def _degrees(numbers: _Numbers, count: int, most: int, kind: str) -> np.ndarray:
    degrees = numbers.take(count, f"the {count} {kind} degrees")
    if numbers.used not in numbers.line_ends:
        raise numbers.line(numbers.used).error(f"expected {count} {kind} degrees, as the header says; correct either")
    if (bad := np.flatnonzero((degrees < 0) | (degrees > most))).size:
        raise numbers.line(numbers.used - count + bad[0]).error(
            f"{kind} {bad[0] + 1} has degree {degrees[bad[0]]}, outside 0 to {most}; correct it or the header"
        )
    return degrees


def _check_lengths(numbers: _Numbers, positions: np.ndarray, degrees: np.ndarray, n: int) -> None:
    """Each list must end where a line ends, and the last one where the file does."""
    ends = np.cumsum(degrees)
    line_of = np.searchsorted(numbers.line_ends, positions, "right")
    ends_line = np.concatenate([[True], np.diff(line_of) > 0, [True]])
    wrong = np.flatnonzero((ends > len(positions)) | ~ends_line[np.minimum(ends, len(positions))])
    if wrong.size:
        index = int(wrong[0])
        which = f"column {index + 1}" if index < n else f"row {index - n + 1}"
        if ends[index] > len(positions):
            raise numbers.lines[-1].error(
                f"the file ends before the list of {which} is complete, so it is truncated "
                f"({len(degrees) - index} of {len(degrees)} lists are missing or short); get a complete copy"
            )
        first = ends[index] - degrees[index]
        raise numbers.line(positions[first]).error(
            f"{which} has degree {degrees[index]} but lists {np.count_nonzero(line_of == line_of[first])} indices; "
            "correct the list or the degree (indices count from 1)"
        )
    if ends[-1] < len(positions):
        raise numbers.line(positions[ends[-1]]).error("more numbers follow the last list; remove them")


def _ones(numbers: _Numbers, positions: np.ndarray, degrees: np.ndarray, size: int, kind: str) -> np.ndarray:
    """The (owner, index) pairs of one half of the file, from 0, as an array [2, edges]."""
    owners, listed = np.repeat(np.arange(len(degrees)), degrees), numbers.values[positions] - 1
    if (bad := np.flatnonzero((listed < 0) | (listed >= size))).size:
        raise numbers.line(positions[bad[0]]).error(f"index {listed[bad[0]] + 1} is outside 1 to {size}; correct it")
    order = np.lexsort((listed, owners))
    if (twice := order[1:][(np.diff(owners[order]) == 0) & (np.diff(listed[order]) == 0)]).size:
        raise numbers.line(positions[twice[0]]).error(
            f"{kind} {owners[twice[0]] + 1} lists {listed[twice[0]] + 1} twice; list each index once"
        )
    return np.stack([owners, listed])


def parse_alist(lines: Iterable[Line], name: str) -> Code:
    """The matrix as stored, taking the first lists to be columns."""
    numbers = _Numbers(lines)
    n, m = numbers.take(2, "the header").tolist()
    check_size(numbers.line(0).place, n, m)
    numbers.take(2, "the header")  # the largest degrees only say how far lists are padded
    column_degrees, row_degrees = _degrees(numbers, n, m, "column"), _degrees(numbers, m, n, "row")
    edges = int(column_degrees.sum())
    check_size(numbers.line(4).place, n, m, edges)
    if edges != row_degrees.sum():
        raise numbers.line(numbers.used - 1).error(
            f"the row degrees add up to {row_degrees.sum()} and the column degrees to {edges}; they must agree"
        )
    positions = numbers.used + np.flatnonzero(numbers.values[numbers.used :])  # zeros are padding
    _check_lengths(numbers, positions, np.concatenate([column_degrees, row_degrees]), n)
    columns, rows = _ones(numbers, positions[:edges], column_degrees, m, "column")
    by_row = _ones(numbers, positions[edges:], row_degrees, n, "row")
    if (alone := np.flatnonzero(~np.isin(by_row[0] * n + by_row[1], rows * n + columns, assume_unique=True))).size:
        row, column = by_row[:, alone[0]] + 1
        raise numbers.line(positions[edges + alone[0]]).error(
            f"the row and column lists disagree: row {row} lists column {column}, which does not list it; correct one"
        )
    return Code.from_edges(rows, columns, m, n, name)


def _lists(members: np.ndarray, degrees: np.ndarray) -> list[str]:
    # Most readers need the zero padding, but one very heavy row would make it enormous.
    width = int(degrees.max()) if degrees.max() * len(degrees) <= MAX_EDGES else 1
    groups = np.split(members + 1, np.cumsum(degrees)[:-1])
    return [" ".join(map(str, group.tolist() + [0] * (width - len(group)))) for group in groups]


def alist_text(code: Code) -> str:
    """H as a zero-padded alist, columns first. The format has no place for punctured columns."""
    by_column = np.argsort(code.edge_columns, kind="stable")
    header = [(code.n, code.m), (code.column_degrees.max(), code.row_degrees.max())]
    lines = [" ".join(map(str, line)) for line in (*header, code.column_degrees.tolist(), code.row_degrees.tolist())]
    lines += _lists(code.edge_rows[by_column], code.column_degrees) + _lists(code.edge_columns, code.row_degrees)
    return "\n".join(lines) + "\n"
