"""The two checks that CCSDS C2 has beyond H.

H has rank 1020, so either block of 511 parity bits may be complemented. The standard's generator matrix chooses: the
weight of each is even or odd with that of certain blocks of the message.
"""

import numpy as np

from ..matrix import Matrix
from .ccsds_tables import C2, C2_WEIGHTS
from .tables import circulants, terms

_SIZE, _WEIGHT = 511, 4


def c2_checks(code: Matrix) -> list[np.ndarray]:
    """The columns of the two checks, if the columns of this H are C2's, as they still are after shortening."""
    if code.m != 2 * _SIZE or np.any(code.column_degrees != _WEIGHT):
        return []
    whole = _rows_by_column(*circulants(terms(C2, 16), _SIZE))
    block_of = {rows: column // _SIZE for column, rows in enumerate(whole)}
    blocks = [block_of.get(rows, -1) for rows in _rows_by_column(code.edge_rows, code.edge_columns)]
    return [] if -1 in blocks else [np.flatnonzero(np.isin(blocks, members)) for members in C2_WEIGHTS]


def _rows_by_column(rows: np.ndarray, columns: np.ndarray) -> list[tuple[int, ...]]:
    return list(map(tuple, rows[np.lexsort((rows, columns))].reshape(-1, _WEIGHT).tolist()))
