"""The weight of a pseudocodeword on each channel. For a codeword, each is its number of non-zero symbols."""

import numpy as np
from numpy.typing import ArrayLike

from treeldpc.common.errors import BadInput


def _non_negative(values: ArrayLike, dimensions: int) -> np.ndarray:
    array = np.asarray(values, np.float64)
    if array.ndim != dimensions or array.size == 0 or not np.isfinite(array).all() or array.min() < 0:
        raise BadInput(f"a pseudocodeword here is a {dimensions}-dimensional array of finite numbers, none negative")
    return array


def _symmetric_weight(gains: np.ndarray, costs: np.ndarray) -> int:
    """2e, or 2e - 1 unless it is a tie, for the least e whose largest gains reach the costs of the other symbols."""
    if not costs.any():
        return 0
    order = np.lexsort((-costs, -gains))
    margins = np.cumsum((gains + costs)[order]) / costs.sum() - 1
    tolerance = 1e-13
    e = int(np.argmax(margins >= -tolerance)) + 1
    return 2 * e - int(margins[e - 1] > tolerance)


def awgn_weight(pseudocodeword: ArrayLike) -> float:
    """(sum of x)^2 / (sum of x^2)."""
    x = _non_negative(pseudocodeword, 1)
    return float(x.sum() ** 2 / (x @ x)) if x.any() else 0.0


def bsc_weight(pseudocodeword: ArrayLike) -> int:
    """2e if the e largest entries make exactly half the sum, 2e - 1 if e are the fewest that make more."""
    x = _non_negative(pseudocodeword, 1)
    return _symmetric_weight(x, x)


def psc_weight(fractions: ArrayLike) -> int:
    """The paper's weight on the p-ary symmetric channel.

    `fractions` is its matrix F, n by p: F[i, j] is the share of variable i's copies that have the value j.
    """
    F = _non_negative(fractions, 2)
    if F.shape[1] < 2 or not np.allclose(F.sum(axis=1), 1):
        raise BadInput("F needs a column for each of the p values, and each of its rows must add up to 1")
    return _symmetric_weight(F[:, 1:].max(axis=1), F[:, 1:].sum(axis=1))
