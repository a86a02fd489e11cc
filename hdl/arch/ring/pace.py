"""How many clocks a ring takes for a frame."""

from treeldpc.common.integers import ceil_div
from treeldpc.hdl.cost.blocks import port_cycles, typical_iterations

from ..interface import Timing
from .geometry import Geometry
from .results import selection_stages

_WAY_THROUGH = 14  # clocks in the ports, the loader and the results' queue
_SHIFTER, _BACKLOG = 2, 4


def _interval(geometry: Geometry, stop_step: float) -> float:
    """The ring, the ports and the unloading of a result each set a limit. So does one frame's wait to be preloaded."""
    n, beat = geometry.loops.code.n, geometry.shape.beat
    ports = port_cycles(n, beat, geometry.llr_width, beat)
    preloading = 3 if geometry.turns == 1 and geometry.is_preloaded else 0
    return max(geometry.occupancy(stop_step), ports + preloading, geometry.steps)


def timing(geometry: Geometry, stop_step: int) -> Timing:
    """Of frames that stop at this step of the schedule."""
    decoding = geometry.loading + (stop_step - geometry.lag) * geometry.turns + geometry.verdict_stage
    unloading = geometry.steps + selection_stages(geometry) + _BACKLOG * (geometry.turns > 1)
    n, beat = geometry.loops.code.n, geometry.shape.beat
    ports = port_cycles(n, beat, geometry.llr_width, beat) + _SHIFTER * (not geometry.is_preloaded) + ceil_div(n, beat)
    return Timing(ports + decoding + unloading + _WAY_THROUGH, round(_interval(geometry, stop_step)))


def typical_interval(geometry: Geometry) -> float:
    """A ring stops in mid-iteration, at its next test. The staler its reads are, the more iterations it needs."""
    steps, period, lag = geometry.steps, geometry.period, geometry.lag
    iterations = typical_iterations(geometry.loops.code) * (1 + 2 * min(lag / steps, 1))
    working = max(iterations * period - (period - steps), 0) + steps / len(geometry.tested_steps) / 2
    stop = max(working + lag, geometry.first_test, geometry.tested_steps[0] + lag)
    ring, ports = geometry.occupancy(stop), _interval(geometry, 0)
    return (ring**12 + ports**12) ** (1 / 12)  # frames differ, so two limits that are near each other both cost
