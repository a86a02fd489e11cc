"""The search that supplies the Type I-A permutations which the paper does not print."""

import copy
from collections.abc import Callable

from treeldpc.common.errors import CheckFailed

from ..analysis.graph import girth as girth_of
from .permutations import Permutation
from .random_codes import seeded_draws
from .tree import TreeGraph
from .type1 import type1a_trees

_TRIES_EACH = 40


def _affine_permutation(bits: int, draw: Callable[[int], int]) -> Permutation:
    """x -> A x + b on the bits of x, with A unit triangular, as are nearly all of the paper's permutations."""
    images = [draw(2**bits)]
    for bit in range(bits):
        column = (2 * draw(2 ** (bits - bit - 1)) + 1) << bit
        images += [image ^ column for image in images]
    return tuple(images)


def search_type1a(layers: int, girth: int, seed: int, restarts: int = 1000) -> tuple[Permutation, ...]:
    """pi, tau, tau' and tau'' that give a Type I-A graph of at least this girth.

    Each is drawn in turn until the edges placed so far close no shorter cycle; a dead end starts again.
    """
    draw = seeded_draws(seed)
    trees, variables, checks = type1a_trees(layers)
    joins = [(variables, checks), *((variables[i], checks[(i + 1) % 3]) for i in range(3))]

    def extend(tree: TreeGraph, found: tuple[Permutation, ...]) -> tuple[Permutation, ...] | None:
        if len(found) == len(joins):
            return found
        sources, targets = joins[len(found)]
        for _ in range(_TRIES_EACH):
            images, trial = _affine_permutation(layers - 2, draw), copy.deepcopy(tree)
            trial.connect(sources, targets[..., list(images)])
            if (girth_of(trial.code()) or girth) >= girth:
                return extend(trial, (*found, images))
        return None

    for _ in range(restarts):
        if found := extend(trees, ()):
            return found
    raise CheckFailed(f"found no permutations of girth {girth} for {layers} layers; try another seed or a lower girth")
