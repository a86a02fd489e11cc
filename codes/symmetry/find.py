"""The symmetry that the order of H's columns shows. It depends on H alone, so a name and its exported file share it."""

from ..matrix import Matrix
from .blocks import block_symmetry
from .circulant import some_columns, some_rows, whole_circulant
from .hexagon import hexagon_symmetry
from .parent import Symmetry
from .plane import type1b_symmetry
from .quadrangle import quadrangle_symmetry

# The constructions' own come first. Each refuses an H of another shape at a glance.
_WAYS = (
    whole_circulant,
    type1b_symmetry,
    quadrangle_symmetry,
    hexagon_symmetry,
    block_symmetry,
    some_rows,
    some_columns,
)


def find_symmetry(code: Matrix) -> Symmetry | None:
    """The first symmetry that one of the ways finds, or None."""
    return next(filter(None, (way(code) for way in _WAYS)), None)
