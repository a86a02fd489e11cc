"""The architectures by name."""

from functools import lru_cache

from treeldpc.codes import Code
from treeldpc.common.errors import BadInput

from ..blueprint import Layout, Shape
from ..flip.architecture import behind_flipping
from ..members import Members
from .block import BLOCK
from .folded import FOLDED
from .interface import Architecture
from .parallel import PARALLEL
from .ring import RING

ARCHITECTURES = {architecture.name: architecture for architecture in (RING, FOLDED, PARALLEL, BLOCK)}


def find_architecture(name: str, codes: tuple[Code, ...] = ()) -> Architecture:
    """Given several codes, it is sized for all of them. Raises BadInput for a name that is none, or if it cannot be."""
    if name not in ARCHITECTURES:
        raise BadInput(f"there is no architecture {name!r}; choose from {', '.join(ARCHITECTURES)}")
    return _sized_for(name, codes) if len(codes) > 1 else ARCHITECTURES[name]


def architecture_of(shape: Shape, codes: tuple[Code, ...] = ()) -> Architecture:
    """What builds a shape: its architecture, behind bit flipping if it has that."""
    architecture = find_architecture(shape.arch, codes)
    return behind_flipping(architecture) if shape.flip_passes else architecture


@lru_cache(maxsize=2)
def _sized_for(name: str, codes: tuple[Code, ...]) -> Architecture:
    if (with_codes := ARCHITECTURES[name].with_codes) is None:
        raise BadInput(f"a {name} core holds one code, and several need --arch block")
    return with_codes(codes)


def find_members(codes: tuple[Code, ...], shape: Shape, layout: Layout) -> Members | None:
    """The schedules of a core with these codes, if they are several."""
    if len(codes) < 2:
        return None
    if (members := find_architecture(shape.arch).members) is None:
        raise BadInput(f"a {shape.arch} core holds one code")
    return members(codes, shape, layout)
