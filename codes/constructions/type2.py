"""The Type II constructions (the paper's section IV): a tree of degree q + 1, closed by one more layer."""

from collections.abc import Callable

import numpy as np

from ..field import Elements, Field
from .latin import orthogonal_squares
from .tree import TreeGraph

ClosingFunction = Callable[[Elements, Elements, Elements, Elements], Elements]


def _three_layers(name: str, field: Field) -> tuple[TreeGraph, np.ndarray]:
    """Layers 0 to 2, and the variables of layer 2 by class and member. Class x comes first."""
    tree = TreeGraph(name)
    root = tree.add(0, "root")
    branches = tree.add(1, "({})c", ("x", *field.names))
    variables = tree.add(2, "({},{})", ("x", *field.names), field.names)
    tree.connect(root, branches)
    tree.connect(variables, branches[:, None])
    return tree, variables


def type2_l3(field: Field) -> TreeGraph:
    """Three layers, girth 6: the projective plane PG(2, q)."""
    tree, leaves = _three_layers(f"type2_l3_p{field.p}s{field.s}", field)
    closing = tree.add(3, "({},{})'c", field.names, field.names)

    # (x,i) meets every (i,*)', and (i,j) meets (y, j + i y)' for every y.
    tree.connect(leaves[0, :, None], closing)
    tree.connect(leaves[1:, :, None], closing[np.arange(field.order), orthogonal_squares(field)])
    return tree


def quadrangle_function(i: Elements, j: Elements, k: Elements, t: Elements) -> Elements:
    """A closed form for the function that the paper leaves open; it gives girth 8 and diameter 4."""
    return j + 2 * i * k + i**2 * t


def type2_l4(field: Field, f: ClosingFunction = quadrangle_function) -> TreeGraph:
    """Four layers. With a suitable `f` the girth is 8 and the graph is a generalized quadrangle."""
    F = field.names
    tree, parents = _three_layers(f"type2_l4_p{field.p}s{field.s}", field)
    leaves = tree.add(3, "({},{},{})c", ("x", *F), F, F)
    closing = tree.add(4, "({},{},{})'", F, F, F)

    tree.connect(parents[..., None], leaves)
    # (x,i,j) meets every (i,j,*)', and (i,j,k) meets (t, k + i t, f(i,j,k,t))' for every t.
    tree.connect(closing, leaves[0, ..., None])
    i, j, k, t = field.grid(4)
    latin = orthogonal_squares(field)[i.numbers, k.numbers, t.numbers]
    tree.connect(closing[t.numbers, latin, f(i, j, k, t).numbers], leaves[1:, ..., None])
    return tree
