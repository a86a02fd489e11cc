"""Which cluster has which slot, the rules for sharing a tile, and finding a first legal slot for each."""

from typing import NamedTuple

import numpy as np

from .circuit import FLIP_FLOP, Clusters
from .compiled import inlined, kernel
from .die import BLOCK, SLOTS, Die

FREE = -1

_DETOUR = 2.5  # tiles that a cluster goes further, to spare an empty tile its rare controls


class Layout(NamedTuple):
    """The `slot` of each cluster, and for `[slot, half]` its `owner`. `part` is that of the flip-flop in each slot."""

    width: int
    tiles: np.ndarray
    slot: np.ndarray
    owner: np.ndarray
    part: np.ndarray


@inlined
def fits(layout: Layout, clusters: Clusters, cluster: int, slot: int) -> bool:
    """Whether a cluster that has been lifted may be put there."""
    if clusters.aligned[cluster] and slot % SLOTS:
        return False
    for part in range(clusters.starts[cluster], clusters.starts[cluster + 1]):
        at = slot + clusters.offsets[part]
        if at < 0 or at >= len(layout.part) or layout.tiles[at // SLOTS] != clusters.kind[cluster]:
            return False
        if layout.owner[at, clusters.half[part]] != FREE:
            return False
        if clusters.half[part] == FLIP_FLOP:
            beside = layout.part[at ^ 1]
            if beside != FREE and clusters.slice_controls[beside] != clusters.slice_controls[part]:
                return False
            other = _any_flip_flop(layout, at)
            if other != FREE and clusters.tile_controls[other] != clusters.tile_controls[part]:
                return False
    return True


@inlined
def _any_flip_flop(layout: Layout, slot: int) -> int:
    """A part in the slot's tile."""
    for at in range(slot - slot % SLOTS, slot - slot % SLOTS + SLOTS):
        if layout.part[at] != FREE:
            return layout.part[at]
    return FREE


@inlined
def put(layout: Layout, clusters: Clusters, cluster: int, slot: int) -> None:
    layout.slot[cluster] = slot
    for part in range(clusters.starts[cluster], clusters.starts[cluster + 1]):
        layout.owner[slot + clusters.offsets[part], clusters.half[part]] = cluster
        if clusters.half[part] == FLIP_FLOP:
            layout.part[slot + clusters.offsets[part]] = part


@inlined
def lift(layout: Layout, clusters: Clusters, cluster: int) -> None:
    for part in range(clusters.starts[cluster], clusters.starts[cluster + 1]):
        layout.owner[layout.slot[cluster] + clusters.offsets[part], clusters.half[part]] = FREE
        if clusters.half[part] == FLIP_FLOP:
            layout.part[layout.slot[cluster] + clusters.offsets[part]] = FREE


def legalised(clusters: Clusters, die: Die, wanted: np.ndarray) -> Layout | None:
    """Each cluster as near as it can be to the column and row that it wants, the hardest to please first.

    None if one finds no place.
    """
    tiles, (height, width) = die.tiles.ravel(), die.tiles.shape
    slots = len(tiles) * SLOTS
    layout = Layout(width, tiles, *(np.full(shape, FREE, np.int32) for shape in (len(wanted), (slots, 2), slots)))
    steps = np.stack(np.meshgrid(np.arange(-width, width), np.arange(-height, height)), axis=-1).reshape(-1, 2)
    steps = steps[np.argsort((steps**2).sum(axis=1), kind="stable")]

    def is_rare(controls: np.ndarray) -> np.ndarray:
        commonest = np.bincount(controls[controls >= 0], minlength=1).argmax()
        return np.logical_or.reduceat((controls >= 0) & (controls != commonest), clusters.starts[:-1])

    rare, sizes = is_rare(clusters.tile_controls), np.diff(clusters.starts)
    order = np.lexsort((-sizes, ~is_rare(clusters.slice_controls), ~rare, -sizes * clusters.aligned))
    detours = _DETOUR * (rare & (clusters.kind != BLOCK))
    return layout if _settle(layout, clusters, order, wanted.round().astype(np.int64), steps, detours) else None


@kernel
def _settle(
    layout: Layout, clusters: Clusters, order: np.ndarray, wanted: np.ndarray, steps: np.ndarray, detours: np.ndarray
) -> bool:
    for cluster in order:
        best, least = FREE, np.inf
        for step in range(len(steps)):
            x, y = wanted[cluster, 0] + steps[step, 0], wanted[cluster, 1] + steps[step, 1]
            distance = np.hypot(steps[step, 0], steps[step, 1])
            if distance >= least:
                break
            tile = y * layout.width + x
            if 0 <= x < layout.width and 0 <= tile < len(layout.tiles):
                for slot in range(tile * SLOTS, (tile + 1) * SLOTS):
                    if fits(layout, clusters, cluster, slot):
                        cost = distance + detours[cluster] * (_any_flip_flop(layout, slot) == FREE)
                        best, least = (slot, cost) if cost < least else (best, least)
                        break
        if best == FREE:
            return False
        put(layout, clusters, cluster, best)
    return True
