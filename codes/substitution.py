"""Solving a long sparse H for its last m columns, mostly one check at a time (Richardson and Urbanke's method).

A value is a Python integer with a bit for each frame, so one pass serves any number of frames.
"""

import heapq
from dataclasses import dataclass

import numpy as np

from .elimination import binary_reduced, echelon_of, unpack
from .matrix import Matrix

_WIDEST_GAP = 4096


@dataclass(frozen=True)
class Substitution:
    """Once the message and the columns of the `gap` are known, each of the `steps` gives one more column.

    The checks that no step uses are `left`. They settle the gap: if they fail with a gap of zeros, the gap's column i
    is the sum of the failures that the bits of `inverse[i]` name.
    """

    steps: list[tuple[int, list[int]]]  # a column, and the others of the check that gives it
    gap: list[int]
    left: list[list[int]]
    inverse: list[int]

    def complete(self, values: list[int]) -> None:
        """Fill in the last m values, which must be 0."""
        failures = _sweep(self.steps, self.left, values)
        if self.gap:
            for column, terms in zip(self.gap, self.inverse, strict=True):
                values[column] = _sum(failures, np.flatnonzero(unpack(terms, len(failures)).view(bool)).tolist())
            _sweep(self.steps, [], values)


def substitution_for(code: Matrix) -> Substitution | None:
    """None if the last m columns are not independent, or if H is too dense for this to pay."""
    if (order := _order(code)) is None:
        return None
    steps, gap, left = order
    values, size = [0] * code.n, len(gap)
    for index, column in enumerate(gap):
        values[column] = 1 << index
    echelon = echelon_of(row << size | 1 << index for index, row in enumerate(_sweep(steps, left, values)))
    if min(echelon, default=size) < size:
        return None
    return Substitution(steps, gap, left, [row ^ 1 << pivot for pivot, row in binary_reduced(echelon).items()])


def _sum(values: list[int], columns: list[int]) -> int:
    total = 0
    for column in columns:
        total ^= values[column]
    return total


def _sweep(steps: list[tuple[int, list[int]]], left: list[list[int]], values: list[int]) -> list[int]:
    for column, others in steps:
        values[column] = _sum(values, others)
    return [_sum(values, row) for row in left]


def _order(code: Matrix) -> tuple[list[tuple[int, list[int]]], list[int], list[list[int]]] | None:
    """Take the check with the fewest unknown columns, and put all of them but the lightest into the gap."""
    k, degrees = code.n - code.m, code.column_degrees.tolist()
    if 0 in degrees[k:]:
        return None
    columns, starts, is_parity = code.edge_columns.tolist(), code.row_starts.tolist(), code.edge_columns >= k
    checks_of: dict[int, list[int]] = {column: [] for column in range(k, code.n)}  # of the unknown columns
    for row, column in zip(code.edge_rows[is_parity].tolist(), code.edge_columns[is_parity].tolist(), strict=True):
        checks_of[column].append(row)
    unknown = np.bincount(code.edge_rows[is_parity], minlength=code.m).tolist()
    queue = sorted((count, row) for row, count in enumerate(unknown))
    steps, gap, left = [], list[int](), []
    while queue and len(gap) <= _WIDEST_GAP:
        count, row = heapq.heappop(queue)
        if count != unknown[row]:
            continue
        unknown[row], members = -1, columns[starts[row] : starts[row + 1]]
        if not (found := sorted(filter(checks_of.__contains__, members), key=degrees.__getitem__)):
            left.append(members)
            continue
        members.remove(found[0])
        steps.append((found[0], members))
        gap += found[1:]
        for other in (other for column in found for other in checks_of.pop(column) if other != row):
            unknown[other] -= 1
            heapq.heappush(queue, (unknown[other], other))
    return None if queue else (steps, gap, left)
