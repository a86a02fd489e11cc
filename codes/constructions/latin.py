"""Mutually orthogonal Latin squares (the paper's section II-B)."""

import numpy as np

from ..field import Field


def orthogonal_squares(field: Field) -> np.ndarray:
    """M[a, x, y] = x + a y, as element numbers.

    M[1], ..., M[q - 1] are the q - 1 mutually orthogonal Latin squares. M[0] is not Latin, but is orthogonal to them.
    """
    a, x, y = field.grid(3)
    return (x + a * y).numbers
