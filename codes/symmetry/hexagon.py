"""The blocks of the generalized hexagon, Type II l=6, where they are not all of one size.

The symmetry has the order Z = q^2 + q + 1. If 3 divides Z, the last 2Z columns form six orbits of length Z / 3.
"""

import numpy as np

from ..matrix import Matrix
from .orbits import RowIndex
from .parent import Symmetry


def hexagon_symmetry(code: Matrix) -> Symmetry | None:
    """The symmetry, if H has the columns of such a hexagon in the order of its name."""
    q = int(code.row_degrees[0]) - 1
    order = q * q + q + 1
    if q < 2 or order % 3 or not code.n == code.m == order * (q**3 + 1):
        return None
    columns = np.arange(code.n)
    lengths = np.where(columns < code.n - 2 * order, order, order // 3)
    return RowIndex(code).symmetry(columns - columns % lengths + (columns + 1) % lengths, order)
