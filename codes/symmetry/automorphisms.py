"""Maps of a Tanner graph onto itself or onto another, from walks that end alike."""

from collections.abc import Iterator

import numpy as np

from .refinement import Graph, Leaf

_SURE = 10  # a search that expected this many meetings, and had none, is wrong once in e^10 times


def automorphisms(graph: Graph, least: int) -> Iterator[np.ndarray]:
    """Uniformly random automorphisms other than the identity, as the image of each column.

    They end when the group is all but sure to have fewer than `least` members. In a group of that size, a walk has
    `least - 1` others that end alike, and each is as likely as it is.
    """
    leaves: dict[int, Leaf] = {}
    walks, found, chances = 0, 0, 0.0
    while (walks - 1) / 2 * chances * (least - 1) < _SURE * (1 + found):
        leaf = graph.walk()
        walks, chances = walks + 1, chances + leaf.chance
        first = leaves.setdefault(leaf.key, leaf)
        if not np.array_equal(first.colours, leaf.colours):
            found += 1
            yield first.onto(leaf)


def isomorphism(one: Graph, other: Graph) -> np.ndarray | None:
    """For each column of one graph, its column in the other, or None if the two are all but sure to differ.

    If they are the same, a walk meets one of the other graph's as often as one of its own graph's.
    """
    leaves: tuple[dict[int, Leaf], ...] = ({}, {})
    meetings = 0
    while meetings < 2 * _SURE:
        for graph, own in zip((one, other), leaves, strict=True):
            leaf = graph.walk()
            meetings += leaf.key in own
            own[leaf.key] = leaf
            if all(leaf.key in each for each in leaves):
                return leaves[0][leaf.key].onto(leaves[1][leaf.key])
    return None
