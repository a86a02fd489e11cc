"""What a folded decoder costs and how fast it is, without scheduling it."""

import math

import numpy as np

from treeldpc.codes import Code
from treeldpc.golden import Arithmetic

from ..architecture import Estimate, Resources
from ..blueprint import Shape
from ..port_cost import port_cost, port_cycles
from .scheduler import choose_pipeline
from .sequencer import frame_overhead
from .sizes import Sizes


def estimate(code: Code, arithmetic: Arithmetic, shape: Shape, family: str) -> Estimate:
    """The whole core on a family."""
    lanes = shape.lanes
    sizes, pipeline = Sizes.of(code, arithmetic, lanes), choose_pipeline(code, lanes)
    period = max(pipeline.lag, math.ceil(code.edges / lanes / 0.9), int(np.max(code.column_degrees)) * 3)
    cycles = max(2.5 * period + frame_overhead(sizes, pipeline, period), port_cycles(code.n, shape.beat, lanes, lanes))
    engine = Resources(200 + 190 * lanes, 200 + 200 * lanes, 4 + 4 * lanes)
    return Estimate(engine + port_cost(family, code.n, arithmetic, shape.beat, lanes, lanes), cycles)
