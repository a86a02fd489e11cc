"""A symmetry of order q^2 + 1 of the generalized quadrangle, Type II l=4.

Its variables are the points of the quadric X2^2 = X1 X3 + X0 X4 in PG(4, q), and its checks are the quadric's lines:

    root = (0 : 0 : 0 : 0 : 1)        (i,j) = (0 : 1 : i : i^2 : -j)
    (x,i) = (0 : 0 : 0 : 1 : -i)      (t,a,b)' = (1 : t : a : b : a^2 - t b)

A reflection keeps the quadric, so it takes checks to checks. About one product of four reflections in ten has order
q^2 + 1. It moves the checks in q + 1 full orbits, and the variables too if q is even. If q is odd, the variables form
q full orbits and two of half the length.
"""

import random

import numpy as np

from ..constructions.projective import Points, permutation, stacked
from ..field import Elements, Field, prime_power
from ..matrix import Matrix
from .orbits import RowIndex, cycle_lengths
from .parent import Symmetry


def _points(field: Field) -> Points:
    """The five coordinates of every variable, in the tree's order."""
    zero, one = field.integer(0), field.integer(1)
    (x,), (i, j), (t, a, b) = field.grid(1), field.grid(2), field.grid(3)
    layers = [
        (zero, zero, zero, zero, one),
        (zero, zero, zero, one, -x),
        (zero, one, i, i * i, -j),
        (one, t, a, b, a * a - t * b),
    ]
    return stacked(field, layers)


def _reflected(X: Points, draws: random.Random) -> Points:
    """The points after the reflection in a random vector that is not on the quadric."""
    field = X[0].field
    while True:
        v = [Elements(field, np.array(int(draws.random() * field.order))) for _ in range(5)]
        if (norm := v[2] * v[2] - v[1] * v[3] - v[0] * v[4]).numbers:
            break
    factor = (2 * v[2] * X[2] - v[1] * X[3] - v[3] * X[1] - v[0] * X[4] - v[4] * X[0]) * norm**-1
    return [x - factor * component for x, component in zip(X, v, strict=True)]


def _step(field: Field) -> np.ndarray:
    """Where the symmetry takes each variable. Python promises a lasting sequence for `random()`, so it never varies."""
    points, draws, order = _points(field), random.Random(1), field.order**2 + 1
    while True:
        images = points
        for _ in range(4):
            images = _reflected(images, draws)
        step = permutation(points, images)
        if set(cycle_lengths(step)[1].tolist()) in ({order}, {order, order // 2}):
            return step


def quadrangle_symmetry(code: Matrix) -> Symmetry | None:
    """The symmetry, if H has the columns of Type II l=4 in the tree's order."""
    q = int(code.row_degrees[0]) - 1
    if not code.n == code.m == (q + 1) * (q * q + 1) or np.any(code.row_degrees != q + 1):
        return None
    return RowIndex(code).symmetry(_step(Field(*power)), q * q + 1) if (power := prime_power(q)) else None
