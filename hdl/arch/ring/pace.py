"""How many clocks a ring takes for a frame."""

from treeldpc.common.integers import ceil_div
from treeldpc.hdl.cost.blocks import port_cycles, typical_iterations

from .ring import Ring

_WAY_THROUGH = 14  # clocks in the ports, the loader and the results' queue
_SHIFTER, _BACKLOG = 2, 4


def _interval(ring: Ring, stop_step: float) -> float:
    """The ring, the ports and the unloading of a result each set a limit. So does one frame's wait to be preloaded."""
    timetable = ring.timetable
    ports = port_cycles(timetable.loops.code.n, ring.beat, ring.loader.width, ring.beat)
    preloading = 3 if timetable.turns == 1 and not timetable.loading else 0
    return max(timetable.occupancy(stop_step), ports + preloading, timetable.steps)


def clocks_of(ring: Ring, stop_step: int) -> tuple[int, int]:
    """The latency and the interval of frames that stop at this step of the schedule."""
    timetable = ring.timetable
    decoding = timetable.loading + (stop_step - timetable.lag) * timetable.turns + timetable.verdict_stage
    unloading = timetable.steps + ring.selection_stages + _BACKLOG * (timetable.turns > 1)
    n, beat = timetable.loops.code.n, ring.beat
    ports = port_cycles(n, beat, ring.loader.width, beat) + _SHIFTER * bool(timetable.loading) + ceil_div(n, beat)
    return ports + decoding + unloading + _WAY_THROUGH, round(_interval(ring, stop_step))


def typical_interval(ring: Ring) -> float:
    """A ring stops in mid-iteration, at its next test. The staler its reads are, the more iterations it needs."""
    timetable = ring.timetable
    steps, period, lag = timetable.steps, timetable.period, timetable.lag
    iterations = typical_iterations(timetable.loops.code) * (1 + 2 * min(lag / steps, 1))
    working = max(iterations * period - (period - steps), 0) + steps / len(timetable.tested_steps) / 2
    stop = max(working + lag, timetable.first_test, timetable.tested_steps[0] + lag)
    own, ports = timetable.occupancy(stop), _interval(ring, 0)
    return (own**12 + ports**12) ** (1 / 12)  # frames differ, so two limits that are near each other both cost
