"""Where more wires want to pass than the router finds room for."""

import numpy as np
from scipy.ndimage import gaussian_filter

from .circuit import Wires
from .compiled import kernel

_EASY = 35  # wires through a tile along one axis; the router is quick up to about 40, and crawls at 60
_BLUR = 2  # tiles
_RATE, _MOST = 0.08, 0.7


class Congestion:
    """`blocked` is the share of each tile's slots that is kept empty, so that cells and their wires move apart."""

    def __init__(self, wires: Wires, shape: tuple[int, int]) -> None:
        self._wires, self.blocked = wires, np.zeros(shape)

    def update(self, at: np.ndarray) -> None:
        """By the estimate of Spindler and Johannes (2007), which spreads each wire evenly over its bounding box."""
        corners = np.zeros((2, *np.add(self.blocked.shape, 1)))
        _mark(at, self._wires, corners)
        demand = gaussian_filter(corners.cumsum(axis=1).cumsum(axis=2)[:, :-1, :-1], (0, _BLUR, _BLUR)).max(axis=0)
        self.blocked = np.clip(self.blocked + _RATE * (demand / _EASY - 1), 0, _MOST)


@kernel
def _mark(at: np.ndarray, wires: Wires, corners: np.ndarray) -> None:
    """At the corners of each wire's box, so that running sums fill it."""
    for wire in range(len(wires.weight)):
        one, other = wires.clusters[wire, 0], wires.clusters[wire, 1]
        left, right = int(min(at[one, 0], at[other, 0]) + 0.5), int(max(at[one, 0], at[other, 0]) + 1.5)
        top, bottom = int(min(at[one, 1], at[other, 1]) + 0.5), int(max(at[one, 1], at[other, 1]) + 1.5)
        for axis, span in enumerate((right - left - 1, bottom - top - 1)):
            density = wires.weight[wire] * span / ((right - left) * (bottom - top))
            corners[axis, left, top] += density
            corners[axis, right, top] -= density
            corners[axis, left, bottom] -= density
            corners[axis, right, bottom] += density
