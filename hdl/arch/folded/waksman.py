"""A Waksman network: any permutation of any number of wires, from about log2(wires) - 1 two-way switches a wire.

Switches swap two wires in place, so the same settings, applied in the opposite order, undo the permutation.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

_LEVELS = 3  # multiplexers between registers


class Switch(NamedTuple):
    """Swaps wires `a` and `b` in pipeline stage `stage`."""

    a: int
    b: int
    stage: int


@cache
def switches(size: int) -> tuple[Switch, ...]:
    """The network's switches, in the order in which values pass them."""
    levels = [1] * size  # the first level is left for the logic of whatever is at that end
    found = []
    for a, b in _pairs(list(range(size))):
        level = max(levels[a], levels[b])
        levels[a] = levels[b] = level + 1
        found.append(Switch(a, b, level // _LEVELS))
    return tuple(found)


def stages(size: int) -> int:
    """The network's latency."""
    return 1 + max((switch.stage for switch in switches(size)), default=0)


def settings(sources: Sequence[int]) -> list[bool]:
    """Which switches swap, so that output i carries input `sources[i]`."""
    size = len(sources)
    if size <= 2:
        return [bool(sources[0])] if size == 2 else []
    odd = _takes_odd_half(sources)
    halves = ([source // 2 for source in sources if odd[source] == half] for half in (False, True))
    entry, leave = odd[0 : size - 1 : 2], [odd[source] for source in sources[0 : size - 2 : 2]]
    return [*entry, *(swaps for half in halves for swaps in settings(half)), *leave]


def _pairs(wires: list[int]) -> list[tuple[int, int]]:
    """Neighbours are switched, then each half is a network, then neighbours are switched again but for the last."""
    if len(wires) < 2:
        return []
    neighbours = list(zip(wires[0::2], wires[1::2], strict=False))
    even_half, odd_half = wires[0:-1:2], [*wires[1:-1:2], wires[-1]]
    return [*neighbours, *_pairs(even_half), *_pairs(odd_half), *neighbours[: (len(wires) - 1) // 2]]


def _takes_odd_half(sources: Sequence[int]) -> list[bool]:
    """For each input, which half it passes. Neighbours at either end take different halves."""
    size = len(sources)
    outputs = sorted(range(size), key=sources.__getitem__)
    odd, placed = [False] * size, [False] * size
    for source in (sources[-1], *range(size)):  # the last output has no switch, and comes from the odd half
        while not placed[source]:
            odd[source] = placed[source] = True
            if source ^ 1 < size:
                placed[source ^ 1] = True
                source = sources[min(outputs[source ^ 1] ^ 1, size - 1)]
    return odd
