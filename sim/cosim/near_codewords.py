"""Words that satisfy all checks but the fewest and latest possible. They catch a stopping rule that skips a check."""

import numpy as np
from numpy.typing import NDArray

from treeldpc.codes import Code
from treeldpc.codes.elimination import binary_echelon, pary_reduced, unpack


def near_codewords(code: Code, order: NDArray[np.integer], count: int, field: int = 2) -> NDArray[np.uint8]:
    """Words whose first failing checks, with the rows taken in `order`, are the `count` latest that any word has.

    Word 0 holds out longest. Each fails its own check, and beyond it only checks that are sums of earlier ones: if
    H has full rank, word i fails the i-th check from the end and no other.
    """
    # Column j becomes its checks, earliest highest, above a marker of j. Elimination then tracks each syndrome's word.
    if field > 2:
        rows = np.hstack([np.eye(code.n, dtype=np.uint8), code.dense()[order[::-1]].T])
        pivots, words = pary_reduced(rows, field)
        return np.array([words[at, : code.n] for at in np.argsort(pivots) if pivots[at] >= code.n][:count], np.uint8)
    position = np.empty(code.m, np.int64)
    position[order] = code.n + np.arange(code.m)[::-1]
    by_column = np.split(position[code.edge_rows[np.argsort(code.edge_columns)]], np.cumsum(code.column_degrees)[:-1])
    basis = binary_echelon(np.append(column, np.sort(checks)) for column, checks in enumerate(by_column))

    reduced: dict[int, int] = {}
    for pivot in [pivot for pivot in basis if pivot >= code.n][:count]:
        row = basis[pivot]
        for later, other in reduced.items():
            if row >> later & 1:
                row ^= other
        reduced[pivot] = row
    return np.array([unpack(row & ((1 << code.n) - 1), code.n) for row in reduced.values()])
