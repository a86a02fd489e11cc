"""The numbers of a deadline: how long frames may wait, how many iterations they get, and what traffic that carries."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import replace

import numpy as np

from treeldpc.common.errors import BadInput
from treeldpc.golden import Retrying
from treeldpc.golden.design import MAX_ITERATIONS

from ..blueprint import Blueprint, Line
from ..cost.resources import CycleModel
from ..line.architecture import inner_blueprint, stage_of
from ..line.sizes import MOST_LATENCY, QUEUE_LATENCY, TICKET_LATENCY, LineStage
from ..retry.architecture import RETRYING
from ..retry.stage import PROMPT_FRAMES
from .clocks import holds, mean_interval, worst_timing
from .deadline import Deadline
from .trial import Sketch, Trial

CLOCK_MARGIN = 0.9
"""A line rate is planned for this share of the estimated clock, as a core that routes too slowly is of no use."""

_FEWEST, _FLOOR = 4, 2.5  # a frame that is begun gets so many iterations, and so many times those of a period
_ROOMY_HOLDS, _ROOMY_FRAMES = 1.5, 8  # a wait is long enough if it lasts so many of each
_HEADROOM = 1.1  # on the work that a short trial finds
_RARITY = 20  # the queue overflows for one frame in e to this power
_HARD_SHARE, _TAIL, _LEAST_TAIL = 0.01, 6, 10  # a frame in a million needs so many times the work of one in a hundred


def _hold(cycles: CycleModel, limit: int) -> float:
    """The clocks for which a frame that runs to the limit keeps its place in the engine."""
    return cycles.turns * max((limit - 1) * cycles.period + cycles.steps, cycles.earliest) + cycles.extra


def _surplus(cycles: CycleModel, period: int, limit: int) -> float:
    """The clocks by which each such frame puts the engine behind."""
    return max(_hold(cycles, limit) / cycles.places, cycles.ports, period) - period


def _beside(cycles: CycleModel) -> int:
    """The frames that wait in the stage of second tries."""
    return PROMPT_FRAMES + 1 if cycles.retries else 0


def _usual_tries(cycles: CycleModel) -> float:
    """The latency of a frame that has half of the second tries. The others seldom change its result."""
    return (
        cycles.way_through + cycles.retries / 2 * (cycles.turnaround + cycles.turns * cycles.period)
        if cycles.retries
        else 0
    )


def fitted_line(stage: LineStage, cycles: CycleModel, limit: int) -> Line | None:
    """The rule for the period and the latency of the stage's line, or None if that is too short for one iteration.

    When the engine is overloaded, it is better to skip some frames than to give all too few iterations. So the limit
    falls with a frame's age only as far as a floor.
    """
    period, latency, tick = stage.line.clocks_per_frame, stage.line.latency_clocks, stage.tick
    waiting = cycles.waiting + stage.underway
    iteration = cycles.turns * cycles.period
    room = stage.sure_latency - cycles.way_through + cycles.extra
    for fewest in range(min(max(_FEWEST, math.ceil(_FLOOR * period / cycles.period)), limit), 0, -1):
        ahead = (waiting + _beside(cycles)) * _surplus(cycles, period, fewest) / 2  # few of them need all they get
        if (spare := room - _hold(cycles, fewest) - ahead) >= (ahead if fewest > 1 else 0):
            break
    else:
        return None
    wait = min(int(spare) + QUEUE_LATENCY + 2 * tick, (stage.due_ticks - 2) * tick - TICKET_LATENCY)
    two_tries = 2 * (cycles.turnaround + _hold(cycles, fewest) - cycles.extra)  # that under way, and the last
    hurry = max(int(wait - two_tries), int(cycles.way_through) + 2 * tick) if cycles.retries else 0
    if wait // tick <= stage.fresh_ticks or hurry // tick > stage.due_ticks:
        return None
    longest = min(
        _hold(cycles, fewest) + spare,  # it is in time,
        wait + period * (cycles.slots if cycles.turns > 1 else waiting),  # and costs no other frame its turn
    )
    more = max(int((longest - _hold(cycles, fewest)) // iteration), 0)
    return Line(period, latency, wait, iteration, fewest, min(fewest + more, MAX_ITERATIONS), hurry)


def useful_latencies(stage: LineStage, cycles: CycleModel, limit: int) -> tuple[int, int]:
    """About the least that allows one iteration, and the least beyond which more would gain nothing."""
    period = stage.line.clocks_per_frame
    wait = max(_ROOMY_HOLDS * _hold(cycles, limit), _ROOMY_FRAMES * period) if _surplus(cycles, period, limit) else 0

    def least(iterations: int, wait: float) -> int:
        hurry = 2 * _usual_tries(cycles) if iterations > 1 else 0

        def suffices(latency: int) -> bool:
            line = fitted_line(replace(stage, line=Line.of(period, latency)), cycles, limit)
            if line is None:
                return False
            return line.most_iterations >= iterations and line.wait_clocks >= wait and line.hurry_clocks >= hurry

        return bisect_left(range(MOST_LATENCY + 1), True, key=suffices)

    if (shortest := least(1, 0)) > MOST_LATENCY:
        raise BadInput(f"a frame would need more than {MOST_LATENCY:,} clocks, which is the longest deadline")
    return shortest, min(least(limit, wait), MOST_LATENCY)


def exact_line(blueprint: Blueprint) -> Blueprint:
    """With no more iterations than one try in an idle core has time for, by the exact clocks of the schedule."""
    stage, inner = stage_of(blueprint), inner_blueprint(blueprint)
    line, in_time = stage.line, stage.sure_latency
    if RETRYING.is_in(inner.shape):
        inner, in_time = RETRYING.inner_blueprint(inner), in_time - RETRYING.stored(inner).detour
    most = _highest_limit(inner, line.most_iterations, in_time)
    line = replace(line, most_iterations=most, fewest_iterations=min(line.fewest_iterations, most))
    return replace(blueprint, shape=replace(blueprint.shape, line=line))


def recovering_line(blueprint: Blueprint, cycles: CycleModel, trial: Trial, share: float) -> Blueprint:
    """With as many of its iterations, and then of its wait, as let the engine catch up in a latency after any fade.

    The engine cannot be called off, so it may still be busy with noise whose frames have long left. A core that cannot
    keep up with the trial's channel stays as it is.
    """
    stage, retrying = stage_of(blueprint), blueprint.design.retrying
    line, clocks = stage.line, math.ceil(holds(cycles, trial, retrying).sum() / trial.frames)
    fewer = [replace(line, most_iterations=most) for most in range(line.fewest_iterations, line.most_iterations + 1)]
    waits = range(stage.fresh_ticks + 1, stage.wait_ticks)
    lines = [replace(fewer[0], wait_clocks=ticks * stage.tick) for ticks in waits] + fewer

    def having(line: Line) -> Blueprint:
        return replace(blueprint, shape=replace(blueprint.shape, line=line))

    def lags(line: Line) -> bool:
        return not Deadline.of(having(line)).recovers(clocks, share)

    first_to_lag = bisect_left(lines, True, key=lags) if lags(line) else 0
    return having(lines[first_to_lag - 1])


def unhurried_limit(blueprint: Blueprint) -> int:
    """The highest iteration limit at which no frame in an idle core has a try cut short."""
    line = blueprint.shape.line
    if not (line and line.hurry_clocks):
        return MAX_ITERATIONS
    return _highest_limit(
        inner_blueprint(blueprint),
        MAX_ITERATIONS,
        min(line.hurry_clocks, line.wait_clocks) - 4 * stage_of(blueprint).tick,
    )


def _highest_limit(engine: Blueprint, most: int, latency: int) -> int:
    limits = range(1, most + 1)
    return max(bisect_right(limits, latency, key=lambda limit: worst_timing(engine, 0, limit).latency), 1)


def needed_period(line: Line, cycles: CycleModel, trial: Trial, share: float, retrying: Retrying | None) -> float:
    """The fewest clocks a frame at which hardly any waits too long, if this `share` of them is like the trial's.

    That is the traffic's effective bandwidth (Kelly, 1996). The rule cuts a long frame short before it can fill the
    queue, so such a frame counts in full only towards the mean.
    """
    each = np.maximum(holds(cycles, trial, retrying) / cycles.places, cycles.ports)
    longest = max(_hold(cycles, 2 * line.fewest_iterations) / cycles.places, cycles.ports)
    work = np.minimum(np.bincount(trial.tries(Sketch.of(cycles), retrying).frames, each), longest)
    clocks, rate = _HEADROOM * work, _RARITY / line.wait_clocks
    terms = np.append(rate * clocks + math.log(share / len(work)), [math.log(1 - share)] if share < 1 else [])
    effective = np.logaddexp.reduce(terms) / rate
    return max(float(effective), _HEADROOM * share * mean_interval(cycles, trial, retrying))


def lack_of_time(line: Line, cycles: CycleModel, trial: Trial) -> float:
    """The factor by which an idle core gives too few iterations for the trial's channel, or too few tries; or 1."""
    if cycles.retries:
        return max(trial.limit / line.most_iterations, _usual_tries(cycles) / line.hurry_clocks, 1)
    hard = np.quantile(trial.work(Sketch.of(cycles)), 1 - _HARD_SHARE, method="higher")
    return max(math.ceil(min(max(_TAIL * hard, _LEAST_TAIL), trial.limit)) / line.most_iterations, 1)
