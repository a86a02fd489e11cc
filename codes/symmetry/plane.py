"""Type I-B as a masked part of the projective plane, Type II l=3, of the same q.

Its variables root, (i,j) and (i)' are the plane's root, (i,j) and (x,i), and each of its rows then lies in a line of
its own. The plane has q more columns and q more rows, and q more ones among the rest.
"""

import math

import numpy as np

from ..constructions.singer import plane_cycle
from ..field import Field, prime_power
from ..matrix import Matrix
from .parent import Symmetry


def type1b_field(code: Matrix) -> Field | None:
    """GF(q), if H has the size and the row degree of that field's Type I-B."""
    q = math.isqrt(code.n - 1)
    if code.n != q * q + 1 or code.m != code.n or np.any(code.row_degrees != q) or not (power := prime_power(q)):
        return None
    return Field(*power)


def type1b_symmetry(code: Matrix) -> Symmetry | None:
    """The plane's cycle, if H has the columns of Type I-B in the tree's order."""
    if not (field := type1b_field(code)):
        return None
    q, (cycle, taps) = field.order, plane_cycle(field)
    order, line = len(cycle), np.array(taps)
    classes = 1 + np.arange(q * (q + 1)).reshape(q + 1, q)
    positions = np.argsort(cycle)[np.concatenate([[0], classes[1:, 1:].ravel(), classes[0]])]

    # Two points fix a line, because each difference of two taps occurs only once.
    first_tap = np.zeros(order, np.intp)
    first_tap[(line[:, None] - line) % order] = line[:, None]
    points = positions[code.edge_columns].reshape(code.m, q)
    turns = (points[:, 0] - first_tap[(points[:, 0] - points[:, 1]) % order]) % order
    if len(np.unique(turns)) < code.m or not np.isin((points - turns[:, None]) % order, line).all():
        return None
    columns, rows = np.full((2, order), -1)
    columns[positions], rows[turns] = np.arange(code.n), np.arange(code.m)
    return Symmetry(order, (columns,), (rows,), (tuple((0, tap) for tap in taps),))
