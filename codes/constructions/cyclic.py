"""The Type II l=3 and EG graphs with their nodes in an order that makes H circulant.

The tree's variables are the points of PG(2, q): the root is (0 : 0 : 1), (x,i) is (0 : 1 : -i) and (i,j) is
(1 : i : j). A linear map takes lines to lines, so if it visits every point in one cycle (Singer), numbering the points
along that cycle makes each check a shift of any other. EG is the plane without the root and the line Z = 0; there the
cycle comes from a map of (X, Y) alone.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from ..code import Code
from ..field import Field
from .tree import TreeGraph
from .type2 import type2_l3

# Row 0 of the (273,191) difference-set code in the bit order of ISDB-T and DARC: one of the 12 Singer orders.
BROADCAST_TAPS = (67, 85, 91, 113, 117, 134, 170, 179, 182, 193, 195, 226, 233, 234, 253, 263, 268)


@dataclass(frozen=True)
class CyclicCode:
    """Column c of `code` is variable `variables[c]` of `tree`, and row r is its check `checks[r]`."""

    code: Code
    tree: TreeGraph
    variables: np.ndarray
    checks: np.ndarray


def variable_at(field: Field, X: int, Y: int, Z: int) -> int:
    """The tree's number for the point (X : Y : Z)."""
    if X:
        i, j = field.multiply[field.inverse[X], [Y, Z]]
        return int(1 + field.order * (1 + i) + j)
    return int(1 + field.negative[field.multiply[field.inverse[Y], Z]]) if Y else 0


def _orbit(field: Field, feedback: tuple[int, ...]) -> list[int]:
    """The variables that a shift register over the field visits. Two cells stand for the point (X : Y : 1)."""
    state = (0,) * (len(feedback) - 1) + (1,)
    visited: list[int] = []
    while True:
        variable = variable_at(field, *(*state, 1)[:3])
        if visited and variable == visited[0]:
            return visited
        visited.append(variable)
        state = tuple(field.add[[*state[1:], 0], field.multiply[state[0], feedback]].tolist())


def _first_full_orbit(field: Field, cells: int, length: int) -> np.ndarray:
    # The last term varies fastest, and is never zero, which would make the map singular.
    feedbacks = (
        terms for terms in itertools.product(range(field.order), repeat=cells) if terms[-1] and any(terms[:-1])
    )
    return next(np.array(orbit) for terms in feedbacks if len(orbit := _orbit(field, terms)) == length)


def _circulate(name: str, tree: TreeGraph, variables: np.ndarray, checks: np.ndarray, first_sum: int = 0) -> CyclicCode:
    """Keep the given nodes, and order the checks so that the columns of row 0 add up to `first_sum` mod n."""
    graph, n = tree.code(), len(variables)
    column_of = np.full(graph.n, -1)
    column_of[variables] = np.arange(n)
    rows = column_of[graph.edge_columns].reshape(graph.m, -1)[checks]
    rows = rows[rows >= 0].reshape(n, -1)
    # A shift by one adds the row weight to a row's sum, and that weight is prime to n: the sum tells the shift.
    shifts = (rows.sum(axis=1) - first_sum) * pow(rows.shape[1], -1, n) % n
    code = Code.from_edges(np.broadcast_to(shifts[:, None], rows.shape), rows, n, n, name)
    return CyclicCode(code, tree, variables, checks[np.argsort(shifts)])


def cyclic_type2_l3(field: Field) -> CyclicCode:
    """The Type II l=3 graph in Singer order; for q = 16, the order of the broadcast standards."""
    tree, n = type2_l3(field), field.order**2 + field.order + 1
    cycle, checks = _first_full_orbit(field, 3, n), np.arange(n)
    if field.order != 16:
        return _circulate(tree.name, tree, cycle, checks)
    cycles = (cycle[np.arange(n) * stride % n] for stride in range(1, n) if math.gcd(stride, n) == 1)
    orders = (_circulate(tree.name, tree, other, checks, sum(BROADCAST_TAPS)) for other in cycles)
    return next(order for order in orders if order.code.circulant_taps == BROADCAST_TAPS)


def cyclic_eg(field: Field) -> CyclicCode:
    """EG(2, q): the Type II l=3 graph without the root, layer 1, the check (0,0)' and that check's variables."""
    tree = type2_l3(field)
    checks = np.flatnonzero(tree.layers(checks=True) == 3)[1:]
    cycle = _first_full_orbit(field, 2, field.order**2 - 1)
    return _circulate(f"eg_p{field.p}s{field.s}", tree, cycle, checks)
