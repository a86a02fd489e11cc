"""How deep each part of a ring's pipeline is, and how often it tests."""

from dataclasses import dataclass

from treeldpc.common.integers import ceil_div
from treeldpc.golden import Arithmetic
from treeldpc.hdl.blueprint import Shape
from treeldpc.hdl.core.check_unit import Method
from treeldpc.hdl.lib.sums import sum_stages

from .loops import Loops
from .probes import independent_share

PRELOAD = "preload"
"""The next frame waits in registers beside the loops and replaces their content in one clock."""
SERIAL = "serial"
"""The next frame waits in RAM and is shifted in. That takes up to a revolution, and saves a LUT a posterior bit."""
RAM = "ram"
"""As `SERIAL`, and the long stretches of the loops between two taps are in RAM too."""
INDEXED = "indexed"
"""As `SERIAL`, or as `RAM` in a long ring, but tables put the columns in order, so that any H can have wide words."""
VARIANTS = (PRELOAD, SERIAL, RAM, INDEXED)

_FEWEST_FAR_TAPS = 100  # with so many, a ring spreads so far that a wire needs a clock of its own
_PROBED_TAPS = 16  # for each tap of a lane, the taps that a test in one clock may have
_ARCS = 3
_MOST_INDEXED_STEPS_IN_REGISTERS = 256
_MOST_LOOPS_IN_ARCS = 8


@dataclass(frozen=True)
class Pipeline:
    """The choices that, with the loops, fix a ring's schedule. Stored folders depend on them; see `REVISION`."""

    method: Method
    reach: int
    """Registers between a place and a lane that reads it."""
    sum_stages: int
    """Clocks for adding up the changes that meet at one place."""
    sweep: int
    """Clocks that a test is spread over. A long revolution hardly notices them, and they save LUTs."""
    parity_stages: int
    verdict_stages: int
    """Clocks for working out each check of a test, and for finding whether any failed."""
    arcs: int
    """The parts of a loop that are shifted in side by side, unless it is preloaded."""
    first_test: int | None = None
    """The step before which no test is made, unless it is as early as can be."""


REVISION = 2
"""Of `planned`, and of how `Geometry` makes a schedule of it. A folder stores this; the first revision stored none."""


def planned(loops: Loops, arithmetic: Arithmetic, shape: Shape) -> Pipeline:
    """The pipeline of a new ring."""
    method, steps = Method.smallest(arithmetic), loops.steps
    degree = max(len(lane.taps) for lane in loops.lanes)
    reach, sums = int(loops.taps >= _FEWEST_FAR_TAPS), _least_sum_stages(loops)
    # A change must come back in its own frame's turn, and the clocks that this adds go to the wires.
    spare = -(reach + method.latency(degree) + sums + 3) % shape.turns
    reach, sums = (1, sums + spare - 1) if spare and not reach else (reach, sums + spare)

    probed = independent_share(loops) * steps
    if has_ram_stretches(loops, shape):
        sweep = ceil_div(steps, 4)  # each probe cuts the stretches of RAM shorter
    else:
        sweep = 1 if shape.turns > 1 or probed <= _PROBED_TAPS else ceil_div(steps, 10)
    probes = ceil_div(int(probed * len(loops.lanes)), sweep)
    arcs = _ARCS if len(loops.loops) <= _MOST_LOOPS_IN_ARCS else 1
    stages = 1 + (degree > 64 or (degree > 8 and loops.taps >= _FEWEST_FAR_TAPS)), 1 + (probes > 16) + (probes > 256)
    return Pipeline(method, reach, sums, sweep, *stages, arcs)


def has_ram_stretches(loops: Loops, shape: Shape) -> bool:
    """Whether the long stretches of the loops are in RAM."""
    return shape.variant == RAM or (shape.variant == INDEXED and loops.steps > _MOST_INDEXED_STEPS_IN_REGISTERS)


def first_revision(loops: Loops, arithmetic: Arithmetic, shape: Shape) -> Pipeline:
    """The pipeline of a folder of format 1, whose H is one circulant."""
    sweep = min(max(loops.steps // 16, 1), 16)
    first_test = max(loops.steps - 3, 0) if shape.variant == PRELOAD else 0
    return Pipeline(Method.shortest(arithmetic), 0, _least_sum_stages(loops), sweep, 1, 1, 1, first_test)


def _least_sum_stages(loops: Loops) -> int:
    return sum_stages(max(map(len, loops.readers.values())))
