"""Checks and conversions for the arrays that callers hand in and get back."""

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from treeldpc.common.errors import BadInput


def frozen(values: ArrayLike, dtype: DTypeLike = np.intp) -> np.ndarray:
    """A read-only copy."""
    array = np.array(values, dtype, order="C")
    array.flags.writeable = False
    return array


def _all_below(array: np.ndarray, stop: int) -> bool:
    """Whether every value is a whole number from 0 to stop - 1."""
    if array.size == 0:
        return True
    whole = array.dtype.kind in "biu" or (array.dtype.kind == "f" and np.array_equal(array, np.floor(array)))
    return bool(whole and array.min() >= 0 and array.max() < stop)


def indices(values: ArrayLike, stop: int, what: str) -> np.ndarray:
    """A flat array of positions below `stop`."""
    array = np.asarray(values).ravel()
    if not _all_below(array, stop):
        raise BadInput(f"{what} must be whole numbers from 0 to {stop - 1}")
    return array.astype(np.intp, copy=False)


def symbols(values: ArrayLike, length: int, field: int, what: str) -> np.ndarray:
    """A uint8 array [..., length] of symbols of GF(field)."""
    array = np.asarray(values)
    if array.shape[-1:] != (length,):
        raise BadInput(f"a {what} has {length} symbols, along the last axis; got an array of shape {array.shape}")
    if not _all_below(array, field):
        raise BadInput(f"the symbols of a {what} must be whole numbers from 0 to {field - 1}")
    return array.astype(np.uint8, copy=False)
