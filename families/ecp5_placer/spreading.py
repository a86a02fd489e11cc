"""Global placement: wires pull the clusters together, and their cells repel each other as electric charges do.

This is the method of ePlace (Lu and others, 2015), with one field for LUTs and one for flip-flops, as in elfPlace (Li,
Lin and Pan, 2019). Rows are counted without those of the block RAMs, so that the logic is one even grid.
"""

import numpy as np
from scipy.fft import dctn, idctn
from scipy.optimize import linear_sum_assignment

from .circuit import FLIP_FLOP, LUT, Circuit, Wires, offset_tiles
from .compiled import kernel
from .congestion import Congestion
from .delays import wire_ns
from .die import BLOCK, SLOTS, Die
from .timing import criticalities, slacks

_DENSITY = {LUT: 0.7, FLIP_FLOP: 0.8}  # the share of slots that is filled, where the die has room
_ROOM = 1.06  # on a fuller die, the capacity over the mean
_FILLER = 4  # slots
_UNFOLDED, _DONE = 0.55, 0.1  # overflows: from which congestion can be judged, and at which the work ends
_FEWEST_STEPS, _MOST_STEPS = 200, 2500
_FIRST_STRENGTH, _GROWTH = 2e-5, 1.01  # of the field, against the wires
_FINE, _COARSE = 0.7, 8  # a wire is a spring up to a length in tiles, which falls with the overflow
_MOMENTUM, _STRIDE, _RAM_SPRING = 0.9, 0.8, 0.5
_TIMING_STEPS, _MEMORY = 5, 0.9
_SOFTNESS_NS, _HEAVIEST = 0.6, 30


class _Field:
    """The charges of one half of the slots. Fillers, which no wire pulls, take up the slots that are to stay free."""

    def __init__(self, circuit: Circuit, half: int, shape: tuple[int, int], first_filler: int) -> None:
        clusters = circuit.clusters
        owners = np.repeat(np.arange(len(clusters.kind)), np.diff(clusters.starts))
        own = (clusters.half == half) & (clusters.kind[owners] != BLOCK)
        charges = np.ones(own.sum())
        if half == FLIP_FLOP:  # one with rare controls keeps others out of its tile or its slice
            for controls, together in ((clusters.tile_controls[own], SLOTS), (clusters.slice_controls[own], 2)):
                charges += (together / 2) / np.sqrt(np.bincount(controls)[controls])
        tiles = shape[0] * shape[1]
        self.capacity = max(_DENSITY[half] * SLOTS, _ROOM * charges.sum() / tiles)
        self.fillers = int((self.capacity * tiles - charges.sum()) / _FILLER)
        self.cells = len(charges)
        self.owners = np.append(owners[own], first_filler + np.arange(self.fillers))
        self.offsets = np.append(offset_tiles(clusters.offsets[own]), np.zeros(self.fillers))
        self.charges = np.append(charges, np.full(self.fillers, _FILLER))
        waves = np.add.outer(*(2 - 2 * np.cos(np.pi * np.arange(size) / size) for size in shape))
        waves[0, 0] = np.inf
        self._response = 1 / waves

    def push(self, at: np.ndarray, blocked: np.ndarray, strength: float, gradient: np.ndarray) -> float:
        """Add to the gradient, and give the share of the cells that overflow their tiles."""
        cells, fillers = np.zeros((2, *self._response.shape))
        for part, grid in ((slice(self.cells), cells), (slice(self.cells, None), fillers)):
            _deposit(at, self.owners[part], self.offsets[part], self.charges[part], grid)
        walls = self.capacity * blocked
        share = walls.sum() / max(self.fillers * _FILLER, 1)  # of the free slots, which the fillers give up
        walls, fillers = walls / max(share, 1), fillers * max(1 - share, 0)
        potential = idctn(dctn(cells + walls + fillers) * self._response)
        slopes = np.stack(np.gradient(np.pad(potential, 1, "edge")), axis=-1)[1:-1, 1:-1]
        _gather(at, self.owners, self.offsets, self.charges, strength * slopes, gradient)
        return np.maximum(cells + walls - self.capacity, 0).sum() / max(self.cells, 1)


def spread(circuit: Circuit, die: Die, rng: np.random.Generator) -> np.ndarray:
    """`[cluster, axis]`: about the column and the row of each."""
    wires, count, shape = circuit.wires, len(circuit.clusters.kind), (len(die.columns), len(die.rows))
    fields = [_Field(circuit, LUT, shape, count)]
    fields.append(_Field(circuit, FLIP_FLOP, shape, count + fields[0].fillers))
    total = count + sum(field.fillers for field in fields)
    charges = sum(np.bincount(field.owners, field.charges, total) for field in fields)
    limits = np.tile(np.array(shape) - 1.001, (total, 1))
    limits[:count, 0] -= offset_tiles(np.maximum.reduceat(circuit.clusters.offsets, circuit.clusters.starts[:-1]))
    at = rng.random((total, 2)) * limits
    at[:count] = limits[:count] / 2 + rng.normal(size=(count, 2))
    rams = np.flatnonzero(circuit.clusters.kind == BLOCK)
    sites = np.column_stack([die.rams[:, 0] - die.columns[0], np.searchsorted(die.rows, die.rams[:, 1]) - 0.5])

    extra, velocity, congestion = np.zeros(len(wires.weight)), np.zeros_like(at), Congestion(wires, shape)
    overflow, homes = 1.0, at[rams]
    for step in range(_MOST_STEPS):
        gradient, stiffness, strength = np.zeros_like(at), np.zeros_like(at), _FIRST_STRENGTH * _GROWTH**step
        spans = _pull(at, wires, wires.weight + extra, _FINE + _COARSE * overflow**2, gradient, stiffness)
        overflow = max(field.push(at, congestion.blocked, strength, gradient) for field in fields)
        if step % _TIMING_STEPS == 0:
            _, slack = slacks(circuit.arcs, wire_ns(*spans.T))
            extra += (1 - _MEMORY) * (criticalities(slack, _SOFTNESS_NS, wires.weight.sum(), _HEAVIEST) - extra)
            homes = sites[linear_sum_assignment(((at[rams, None] - sites) ** 2).sum(axis=2))[1]]
            if overflow < _UNFOLDED:
                congestion.update(at)
        spring = _RAM_SPRING * (1 - overflow) ** 4 * stiffness[rams]  # draws each block RAM to a site of its own
        gradient[rams] += spring * (at[rams] - homes)
        stiffness[rams] += spring
        stiffness += (strength * SLOTS * np.maximum(charges, 1))[:, None]
        velocity = _MOMENTUM * velocity - _STRIDE * gradient / stiffness
        at = np.clip(at + velocity, 0, limits)
        if overflow < _DONE and step > _FEWEST_STEPS:
            break
    at[rams] = homes
    rows = np.interp(at[:count, 1], np.arange(len(die.rows)), die.rows)
    return np.column_stack([at[:count, 0] + die.columns[0], rows])


@kernel
def _pull(
    at: np.ndarray, wires: Wires, weights: np.ndarray, smoothing: float, gradient: np.ndarray, stiffness: np.ndarray
) -> np.ndarray:
    """Add the gradient of the wires' weighted lengths and a bound on its slope, and give their spans."""
    spans = np.empty((len(weights), 2))
    for wire in range(len(weights)):
        one, other = wires.clusters[wire, 0], wires.clusters[wire, 1]
        shift = wires.offsets[wire, 0] // SLOTS - wires.offsets[wire, 1] // SLOTS
        for axis in range(2):
            span = at[one, axis] - at[other, axis] + (shift if axis == 0 else 0)
            spans[wire, axis] = abs(span)
            spring = weights[wire] / (abs(span) + smoothing) if one != other else 0.0
            gradient[one, axis] += spring * span
            gradient[other, axis] -= spring * span
            stiffness[one, axis] += spring
            stiffness[other, axis] += spring
    return spans


@kernel
def _deposit(at: np.ndarray, owners: np.ndarray, offsets: np.ndarray, charges: np.ndarray, grid: np.ndarray) -> None:
    """Share each charge among the four nearest tiles."""
    for each in range(len(owners)):
        x, y = at[owners[each], 0] + offsets[each], at[owners[each], 1]
        for i in range(int(x), int(x) + 2):
            for j in range(int(y), int(y) + 2):
                grid[i, j] += charges[each] * (1 - abs(x - i)) * (1 - abs(y - j))


@kernel
def _gather(
    at: np.ndarray, owners: np.ndarray, offsets: np.ndarray, charges: np.ndarray, slopes: np.ndarray, total: np.ndarray
) -> None:
    """Add to the `total` of each charge's owner what those tiles' slopes make of it."""
    for each in range(len(owners)):
        x, y = at[owners[each], 0] + offsets[each], at[owners[each], 1]
        for i in range(int(x), int(x) + 2):
            for j in range(int(y), int(y) + 2):
                share = charges[each] * (1 - abs(x - i)) * (1 - abs(y - j))
                total[owners[each], 0] += share * slopes[i, j, 0]
                total[owners[each], 1] += share * slopes[i, j, 1]
