"""Detailed placement by simulated annealing. A wire costs its length, and more the nearer it is to being critical."""

from typing import NamedTuple

import numpy as np

from .circuit import Circuit, Clusters, Wires, offset_tiles
from .compiled import inlined, kernel
from .delays import SLOPE, wire_ns
from .die import BLOCK, SLOTS
from .slots import FREE, Layout, fits, lift, put
from .timing import criticalities, slacks

_ROUNDS, _MOVES, _FEWEST_MOVES = 200, 2, 20_000  # moves in a round: for each cluster, and in all
_HOT, _COLD = 1.0, 0.1  # in tiles of wire
_SOFTNESS_NS, _HEAVIEST, _MEMORY = 0.3, 100, 0.8
_FAVOUR, _MOST_FAVOUR = 1 / 8, 20  # a cluster on critical wires is moved more often
_CROWDING = 0.02  # times half the square of a tile's pins
_TOLERANCE_NS = 0.1  # the last layout has the shortest wires, so only a clearly faster one takes its place
_MOST_MOVED = 12
_REACH, _RAM_REACH = 2, 13


class _Links(NamedTuple):
    """Cluster c's wires to other clusters are those from `starts[c]` to `starts[c + 1]`.

    Each has the `other` cluster, the `shift` in columns between their ends, its `weight` by length, and its `urgency`.
    """

    starts: np.ndarray
    other: np.ndarray
    shift: np.ndarray
    weight: np.ndarray
    urgency: np.ndarray


class _Floor(NamedTuple):
    """Each cluster's column and row, the pins of each cluster and of each tile, and what an urgent span costs."""

    at: np.ndarray
    pins: np.ndarray
    crowd: np.ndarray
    lateness: np.ndarray


def _links(wires: Wires, shifts: np.ndarray, count: int) -> tuple[_Links, np.ndarray]:
    """With the wire of each link."""
    wire, end = np.nonzero(wires.clusters != wires.clusters[:, ::-1])
    order = np.argsort(wires.clusters[wire, end], kind="stable")
    wire, end = wire[order], end[order]
    starts = np.searchsorted(wires.clusters[wire, end], np.arange(count + 1)).astype(np.int32)
    ends = wires.clusters[wire, 1 - end], (shifts[wire] * (1 - 2 * end)).astype(np.int16)
    return _Links(starts, *ends, wires.weight[wire].astype(np.float32), np.zeros(len(wire), np.float32)), wire


def _floor(circuit: Circuit, layout: Layout, lateness: np.ndarray) -> _Floor:
    clusters, tiles = circuit.clusters, layout.slot // SLOTS
    at = np.column_stack([tiles % layout.width, tiles // layout.width]).astype(np.int16)
    pins = np.bincount(circuit.wires.clusters[:, 1], minlength=len(at)) + np.diff(clusters.starts)
    pins = np.where(clusters.kind == BLOCK, 0, np.minimum(pins, 4 * SLOTS)).astype(np.float32)
    return _Floor(at, pins, np.bincount(tiles, pins, len(layout.tiles)), lateness)


def anneal(circuit: Circuit, layout: Layout, rng: np.random.Generator) -> np.ndarray:
    """The slot of each cluster. The layout is changed in place."""
    wires, count = circuit.wires, len(layout.slot)
    shifts = offset_tiles(wires.offsets) @ [1, -1]
    links, wire = _links(wires, shifts, count)
    delays = wire_ns(*np.ogrid[: 2 * layout.width, : len(layout.tiles) // layout.width])  # a trial may overhang the die
    growth = np.exp(delays / _SOFTNESS_NS)
    floor = _floor(circuit, layout, growth * _SOFTNESS_NS / SLOPE)

    urgency, best, shortest = None, layout.slot, np.inf
    for heat in np.geomspace(_HOT, _COLD, _ROUNDS):
        spans = floor.at[wires.clusters[:, 0]] - floor.at[wires.clusters[:, 1]]
        dx, dy = np.abs(spans[:, 0] + shifts), np.abs(spans[:, 1])
        period, slack = slacks(circuit.arcs, delays[dx, dy])
        if period < shortest:
            best, shortest = layout.slot.copy(), period
        weights = criticalities(slack, _SOFTNESS_NS, wires.weight.sum(), _HEAVIEST)
        wanted = weights / growth[dx, dy]
        urgency = wanted if urgency is None else urgency**_MEMORY * wanted ** (1 - _MEMORY)
        links.urgency[:] = urgency[wire]
        chances = np.minimum(1 + _FAVOUR * np.bincount(wires.clusters.ravel(), weights.repeat(2), count), _MOST_FAVOUR)
        movers = np.arange(count).repeat(rng.poisson(max(_MOVES * count, _FEWEST_MOVES) * chances / chances.sum()))
        _moves(layout, circuit.clusters, links, floor, movers, heat, rng.integers(1, 2**62))
    return best if period > shortest + _TOLERANCE_NS else layout.slot


@inlined
def _cost(links: _Links, floor: _Floor, cluster: int) -> float:
    cost, x, y = 0.0, floor.at[cluster, 0], floor.at[cluster, 1]
    for link in range(links.starts[cluster], links.starts[cluster + 1]):
        other = links.other[link]
        dx, dy = abs(x + links.shift[link] - floor.at[other, 0]), abs(y - floor.at[other, 1])
        cost += links.weight[link] * (dx + dy) + links.urgency[link] * floor.lateness[dx, dy]
    return cost


@inlined
def _go(layout: Layout, floor: _Floor, cluster: int, old: int, new: int) -> float:
    """Move a cluster's position and its pins between two slots, and give what that adds to the cost of crowding."""
    old, new, pins = old // SLOTS, new // SLOTS, floor.pins[cluster]
    floor.at[cluster, 1], floor.at[cluster, 0] = divmod(new, layout.width)
    floor.crowd[old] -= pins
    change = _CROWDING * pins * (floor.crowd[new] - floor.crowd[old])
    floor.crowd[new] += pins
    return change


@inlined
def _target(layout: Layout, clusters: Clusters, links: _Links, floor: _Floor, cluster: int, bits: int) -> int:
    """A slot near the cluster, or near one that it is wired to, from 60 random bits."""
    near, degree = cluster, links.starts[cluster + 1] - links.starts[cluster]
    if degree and bits & 3 == 0:
        near = links.other[links.starts[cluster] + (bits >> 40) % degree]
    reach = _RAM_REACH if clusters.kind[cluster] == BLOCK else _REACH - (bits >> 2 & 1)
    x = floor.at[near, 0] + ((bits >> 8 & 0xFFFF) * (2 * reach + 1) >> 16) - reach
    y = floor.at[near, 1] + ((bits >> 24 & 0xFFFF) * (2 * reach + 1) >> 16) - reach
    if clusters.kind[cluster] == BLOCK and bits & 8:
        y = floor.at[cluster, 1]
    tile = y * layout.width + x
    if not (0 <= x < layout.width and 0 <= tile < len(layout.tiles)) or layout.tiles[tile] != clusters.kind[cluster]:
        return FREE
    return tile * SLOTS + (0 if clusters.aligned[cluster] else bits >> 4 & 7)


@inlined
def _displaced(layout: Layout, clusters: Clusters, moved: np.ndarray, slot: int) -> int:
    """List after the first of `moved` those that are in its way to `slot`. Gives the length, or 0 if it cannot go."""
    count = 1
    for part in range(clusters.starts[moved[0]], clusters.starts[moved[0] + 1]):
        at = slot + clusters.offsets[part]
        if at >= len(layout.part) or count == len(moved):
            return 0
        other = layout.owner[at, clusters.half[part]]
        is_new = other != FREE
        for each in range(count):
            is_new = is_new and other != moved[each]
        if is_new:
            if clusters.aligned[other] and not clusters.aligned[moved[0]]:
                return 0
            moved[count], count = other, count + 1
    return count


@inlined
def _swap(layout: Layout, clusters: Clusters, moved: np.ndarray, old: np.ndarray, new: np.ndarray) -> bool:
    """Give the clusters their new slots if all fit there."""
    for cluster in moved:
        lift(layout, clusters, cluster)
    done = 0
    while done < len(moved) and fits(layout, clusters, moved[done], new[done]):
        put(layout, clusters, moved[done], new[done])
        done += 1
    if done < len(moved):
        for each in range(done):
            lift(layout, clusters, moved[each])
        for each in range(len(moved)):
            put(layout, clusters, moved[each], old[each])
    return done == len(moved)


@inlined
def _mixed(state: np.uint64) -> int:
    """Sixty random bits from a counter, as SplitMix64 makes them."""
    state = (state ^ state >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ state >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64((state ^ state >> np.uint64(31)) >> np.uint64(4))  # type: ignore[return-value]


@kernel
def _moves(
    layout: Layout, clusters: Clusters, links: _Links, floor: _Floor, movers: np.ndarray, heat: float, seed: int
) -> None:
    """Try to move each of these clusters. Those in its way go as far in the other direction."""
    moved, old, new = np.zeros((3, _MOST_MOVED), np.int64)
    state = np.uint64(seed)
    for cluster in movers:
        state += np.uint64(0x9E3779B97F4A7C15)
        slot = _target(layout, clusters, links, floor, cluster, _mixed(state))
        if slot == FREE or slot // SLOTS == layout.slot[cluster] // SLOTS:
            continue
        moved[0], way, change = cluster, slot - layout.slot[cluster], 0.0
        count = _displaced(layout, clusters, moved, slot)
        for each in range(count):
            old[each] = layout.slot[moved[each]]
            new[each] = old[each] - way if each else slot
            if not 0 <= new[each] < len(layout.part):
                count = 0
        for each in range(count):
            change -= _cost(links, floor, moved[each])
            change += _go(layout, floor, moved[each], old[each], new[each])
            change += _cost(links, floor, moved[each])
        is_good = count > 0 and change < -heat * np.log((_mixed(~state) + 1) / 2**60)
        if not (is_good and _swap(layout, clusters, moved[:count], old, new)):
            for each in range(count):
                _go(layout, floor, moved[each], new[each], old[each])
