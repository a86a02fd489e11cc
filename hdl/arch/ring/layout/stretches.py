"""The plain delays between the places of the loops at which something happens."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .loops import Loops, Place


class Stretch(NamedTuple):
    """`place` gets what `source` held `hops` steps before."""

    place: Place
    source: Place
    hops: int


def stretches(loops: Loops, places: Iterable[Place]) -> Iterator[Stretch]:
    """For each of the places, in order, the stretch from the next of them on its loop."""
    by_loop: dict[int, list[int]] = {}
    for loop, index in sorted(set(places)):
        by_loop.setdefault(loop, []).append(index)
    for loop, indices in by_loop.items():
        length = int(loops.lengths[loop])
        for index, following in zip(indices, [*indices[1:], indices[0] + length], strict=True):
            yield Stretch((loop, index), (loop, following % length), following - index)
