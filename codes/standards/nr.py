"""The codes of 5G NR: each base graph, whole, at each of the 51 lifting sizes."""

import numpy as np

from treeldpc.common.errors import BadInput

from ..code import Code
from .nr_graphs import BLOCKS
from .tables import circulants, words

_SET_OF = {a << j: index for index, a in enumerate((2, 3, 5, 7, 9, 11, 13, 15)) for j in range(8) if a << j <= 384}
_SHAPES = {1: (46, 68), 2: (42, 52)}

NR_CODES = [(graph, size) for graph in _SHAPES for size in sorted(_SET_OF)]


def nr(graph: int, size: int) -> Code:
    """Base graph 1 or 2 with blocks of this size. The first two blocks of columns are punctured."""
    name = f"nr_bg{graph}_z{size}"
    if (graph, size) not in NR_CODES:
        raise BadInput(f"{name}: 5G NR has bg1 and bg2, and z = {', '.join(map(str, sorted(_SET_OF)))}")
    block_rows, block_columns, *shifts = np.array(words(BLOCKS[graph])).T
    m, n = _SHAPES[graph]
    ones = circulants((block_rows, block_columns, shifts[_SET_OF[size]]), size)
    return Code.from_edges(*ones, m * size, n * size, name, range(2 * size))
