"""The `ring` architecture, for an H with a symmetry: posteriors circulate past check units at fixed taps."""

from functools import lru_cache

from treeldpc.codes import Code
from treeldpc.codes.symmetry import Symmetry
from treeldpc.codes.symmetry.circulant import whole_circulant
from treeldpc.common.errors import BadInput
from treeldpc.golden import Arithmetic, Schedule
from treeldpc.hdl.blueprint import Blueprint, Layout, Shape
from treeldpc.hdl.cost.resources import Estimate

from ..interface import Architecture, Timing
from .cost import estimate
from .engine import RingEngine
from .geometry import Geometry
from .loops import Loops
from .pace import timing
from .pipeline import INDEXED, PRELOAD, RAM, REVISION, VARIANTS, first_revision, planned
from .shapes import loops_of, shapes, stride_of


def _new(loops: Loops, arithmetic: Arithmetic, shape: Shape) -> Geometry:
    if shape.variant not in VARIANTS:
        raise BadInput(f"a ring has no variant {shape.variant!r}; choose from {', '.join(VARIANTS)}")
    if shape.turns > 1 and shape.variant != PRELOAD:
        raise BadInput(f"frames take turns only in a ring of variant {PRELOAD}; drop --turns or --variant")
    return Geometry(loops, arithmetic, shape, planned(loops, arithmetic, shape))


def _estimate(code: Code, arithmetic: Arithmetic, shape: Shape, family: str) -> Estimate:
    return estimate(_new(loops_of(code, shape.lanes), arithmetic, shape), family)


def _schedule(code: Code, arithmetic: Arithmetic, shape: Shape) -> tuple[Schedule, Layout]:
    geometry = _new(loops_of(code, shape.lanes), arithmetic, shape)
    return geometry.schedule(), {"revision": [REVISION], **geometry.loops.symmetry.tables()}


def _stored_loops(blueprint: Blueprint) -> Loops:
    code, shape = blueprint.design.code, blueprint.shape
    is_old_variant = shape.variant not in (RAM, INDEXED)
    if list(blueprint.layout.get("revision", ())) == [REVISION]:
        symmetry = Symmetry.from_tables(blueprint.layout)
        symmetry.check(code)
    elif not blueprint.layout and (circulant := whole_circulant(code)) and shape.turns == 1 and is_old_variant:
        symmetry = circulant
    else:
        raise BadInput("this release does not know this layout of a ring; upgrade treeldpc, or run `gen` on the code")
    return Loops(code, symmetry, stride_of(code, symmetry, shape.lanes))


@lru_cache(maxsize=1)
def geometry_of(blueprint: Blueprint) -> Geometry:
    """The ring that a blueprint describes, in this release or an earlier one. Raises BadInput if there is none."""
    parts = _stored_loops(blueprint), blueprint.design.arithmetic, blueprint.shape
    geometry = _new(*parts) if blueprint.layout else Geometry(*parts, first_revision(*parts))
    blueprint.require_schedule(geometry.schedule())
    return geometry


def _engine(blueprint: Blueprint) -> RingEngine:
    return RingEngine(geometry_of(blueprint))


def _timing(blueprint: Blueprint, stop_step: int) -> Timing:
    return timing(geometry_of(blueprint), stop_step)


RING = Architecture("ring", shapes, _estimate, _schedule, _engine, _timing, _stored_loops, VARIANTS)
