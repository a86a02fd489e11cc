"""Checks that can tell a decoder nothing, because their own parity bit is not sent."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .code import Code


def idle_checks(code: "Code") -> np.ndarray:
    """The checks of as many of the last columns as are punctured and each have one check, which is not another's.

    Such a check only defines its bit. In an H of several block rows they go in whole ones, to keep its symmetry.
    """
    is_lone = np.zeros(code.n, bool)
    is_lone[list(code.punctured)] = True
    is_lone &= code.column_degrees == 1
    owners = np.zeros(code.n, np.int64)
    owners[code.edge_columns] = code.edge_rows
    rows = owners[::-1][: int(np.argmin(is_lone[::-1]))]
    is_new = np.zeros(len(rows) + 1, bool)
    is_new[np.unique(rows, return_index=True)[1]] = True
    count = min(int(np.argmin(is_new)), int(np.count_nonzero(code.row_degrees)) - 1)
    if count and code.symmetry and len(code.symmetry.rows) > 1:
        count -= count % code.symmetry.order
    return rows[:count]


def pruning_advice(code: "Code") -> str | None:
    """A sentence for one who is about to build a decoder that spends time on such checks."""
    if not len(rows := idle_checks(code)):
        return None
    return (
        f"{len(rows):,} checks of {code.name}, with {code.row_degrees[rows].sum() / code.edges:.0%} of its edges, can "
        "correct nothing, as their own parity bits are punctured; --prune leaves both out"
    )
