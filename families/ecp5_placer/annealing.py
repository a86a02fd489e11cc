"""Detailed placement by simulated annealing. A wire costs its length, and more the nearer it is to being critical."""

from typing import NamedTuple

import numpy as np

from .circuit import Circuit, Clusters, offset_tiles
from .delays import SLOPE, wire_ns
from .die import BLOCK, SLOTS
from .slots import FREE, Layout, fits, inlined, lift, put
from .spreading import P
from .timing import criticalities, kernel, slacks

_ROUNDS, _MOVES = int(P("AR", 200)), P("AM", 2)  # moves for each cluster in a round
_HOT, _COLD = P("T0", 1.0), P("T1", 0.1)  # in tiles of wire
_TIMING, _SOFTNESS_NS, _HEAVIEST, _MEMORY = P("AT", 1), P("AS", 0.3), P("AH", 100), P("AMEM", 0.8)
_CROWDING = P("CR", 0.02)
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
    """Each cluster's column and row, the pins of each cluster and of each tile, and what a span costs if it is urgent."""

    at: np.ndarray
    pins: np.ndarray
    crowd: np.ndarray
    lateness: np.ndarray


def anneal(circuit: Circuit, layout: Layout, rng: np.random.Generator) -> np.ndarray:
    """The slot of each cluster. The layout is changed in place."""
    wires, clusters, count = circuit.wires, circuit.clusters, len(layout.slot)
    shifts = offset_tiles(wires.offsets) @ [1, -1]
    wire, end = np.nonzero(wires.clusters != wires.clusters[:, ::-1])
    order = np.argsort(wires.clusters[wire, end], kind="stable")
    wire, end = wire[order], end[order]
    starts = np.searchsorted(wires.clusters[wire, end], np.arange(count + 1)).astype(np.int32)
    ends = wires.clusters[wire, 1 - end], (shifts[wire] * (1 - 2 * end)).astype(np.int16)
    links = _Links(starts, *ends, wires.weight[wire].astype(np.float32), np.zeros(len(wire), np.float32))

    delays = wire_ns(*np.ogrid[: layout.width + 1, : len(layout.tiles) // layout.width])
    lateness = np.exp(delays / _SOFTNESS_NS) * _SOFTNESS_NS / SLOPE
    at = np.column_stack(np.divmod(layout.slot // SLOTS, layout.width)[::-1]).astype(np.int16)
    pins = np.bincount(wires.clusters[:, 1], minlength=count) + np.diff(clusters.starts)
    pins = np.where(clusters.kind == BLOCK, 0, np.minimum(pins, 4 * SLOTS)).astype(np.float32)
    floor = _Floor(at, pins, np.bincount(layout.slot // SLOTS, pins, len(layout.tiles)), lateness)

    urgency, best, shortest = np.zeros(len(wires.weight)), layout.slot.copy(), np.inf
    for number, temperature in enumerate(np.geomspace(_HOT, _COLD, _ROUNDS)):
        spans = at[wires.clusters[:, 0]] - at[wires.clusters[:, 1]]
        dx, dy = np.abs(spans[:, 0] + shifts), np.abs(spans[:, 1])
        period, slack = slacks(circuit.arcs, delays[dx, dy])
        if period < shortest:
            best, shortest = layout.slot.copy(), period
        weights = criticalities(slack, _SOFTNESS_NS, _TIMING * wires.weight.sum(), _HEAVIEST)
        wanted = weights * np.exp(-delays / _SOFTNESS_NS)[dx, dy]
        urgency = urgency**_MEMORY * wanted ** (1 - _MEMORY) if number else wanted
        links.urgency[:] = urgency[wire]
        chances = 1 + np.bincount(wires.clusters.ravel(), np.repeat(weights, 2), count) / P("CH", 8)
        movers = np.repeat(
            np.arange(count), rng.poisson(_MOVES * np.minimum(chances, 20) / np.minimum(chances, 20).mean())
        )
        taken = _moves(layout, clusters, links, floor, movers, temperature, rng.integers(1, 2**62))
        if number % 25 == 0 or number == _ROUNDS - 1:
            print(
                number,
                f"wl {(dx + dy) @ wires.weight:.0f} T {period:.2f} best {shortest:.2f} near {(slack < 0.5).sum()} taken {taken / len(movers):.3f} crowd {np.percentile(floor.crowd[floor.crowd > 0], [50, 90, 99])}",
            )
    return best if period > shortest + 0.1 else layout.slot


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


@kernel
def _moves(
    layout: Layout, clusters: Clusters, links: _Links, floor: _Floor, movers: np.ndarray, heat: float, seed: int
) -> int:
    """Try to move each of these clusters. Those in its way go as far in the other direction."""
    moved, old, new = np.zeros((3, _MOST_MOVED), np.int64)
    state, taken = np.uint64(seed), 0
    for cluster in movers:
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        mixed = (state ^ state >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
        slot = _target(
            layout, clusters, links, floor, cluster, np.int64((mixed ^ mixed >> np.uint64(32)) >> np.uint64(4))
        )
        if slot == FREE or slot // SLOTS == layout.slot[cluster] // SLOTS:
            continue
        moved[0], way, change = cluster, slot - layout.slot[cluster], 0.0
        count = _displaced(layout, clusters, moved, slot)
        for each in range(count):
            old[each] = layout.slot[moved[each]]
            new[each] = old[each] - way if each else slot
            if not 0 <= new[each] < len(layout.part):
                count = 0
        if not count:
            continue
        for each in range(count):
            change -= _cost(links, floor, moved[each])
            change += _go(layout, floor, moved[each], old[each], new[each])
            change += _cost(links, floor, moved[each])
        if change < -heat * np.log(((state >> np.uint64(40)) + 1.0) / 2**24) and _swap(
            layout, clusters, moved[:count], old, new
        ):
            taken += 1
        else:
            for each in range(count):
                _go(layout, floor, moved[each], new[each], old[each])
    return taken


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
