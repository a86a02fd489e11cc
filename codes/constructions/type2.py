"""The Type II constructions (the paper's section IV): a tree of degree q + 1, closed by one more layer."""

import numpy as np

from ..field import Field
from .latin import orthogonal_squares
from .tree import TreeGraph


def type2_l3(field: Field) -> TreeGraph:
    """Three layers, girth 6: the projective plane PG(2, q)."""
    F, q = field.names, field.order
    tree = TreeGraph(f"type2_l3_p{field.p}s{field.s}")
    root = tree.add(0, "root")
    branches = tree.add(1, "({})c", ("x", *F))
    leaves = tree.add(2, "({},{})", ("x", *F), F)
    closing = tree.add(3, "({},{})'c", F, F)

    tree.connect(root, branches)
    tree.connect(leaves, branches[:, None])
    # (x,i) meets every (i,*)', and (i,j) meets (y, j + i y)' for every y.
    tree.connect(leaves[0, :, None], closing)
    tree.connect(leaves[1:, :, None], closing[np.arange(q), orthogonal_squares(field)])
    return tree
