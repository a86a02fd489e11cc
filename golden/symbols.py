"""What the LLRs of a symbol of GF(p) say. They lie along the last axis: log P(0)/P(a) for a = 1 to p - 1."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from treeldpc.codes import Code
from treeldpc.codes.arrays import symbols
from treeldpc.common.errors import BadInput

BYTE_MAX = 127


def costs_of(llrs: np.ndarray) -> np.ndarray:
    """For each of the p values, how much less likely it is than the likeliest."""
    costs = np.insert(llrs, 0, 0, axis=-1)
    return costs - costs.min(axis=-1, keepdims=True)


def likeliest(llrs: np.ndarray) -> NDArray[np.uint8]:
    """The value of least cost, and the lowest of several."""
    if llrs.shape[-1] == 1:
        return (llrs[..., 0] < 0).astype(np.uint8)
    return np.insert(llrs, 0, 0, axis=-1).argmin(axis=-1).astype(np.uint8)


def limited(llrs: np.ndarray, largest: int) -> np.ndarray:
    """The LLRs when no cost is above `largest`. To limit each LLR by itself would tie all values likelier than 0."""
    if llrs.shape[-1] == 1:
        return np.clip(llrs, -largest, largest)
    costs = np.minimum(costs_of(llrs), largest)
    return costs[..., 1:] - costs[..., :1]


def checked_syndromes(code: Code, field: int, syndromes: ArrayLike | None, count: int) -> NDArray[np.uint8]:
    """A row of m symbols for each of `count` frames, all zero if none are given."""
    if syndromes is None:
        return np.broadcast_to(np.uint8(0), (count, code.m))
    rows = np.atleast_2d(symbols(syndromes, code.m, field, "syndrome"))
    if rows.shape[:-1] != (count,):
        raise BadInput(f"there are {rows[..., 0].size:,} syndromes for {count:,} frames; give one for each frame")
    return rows
