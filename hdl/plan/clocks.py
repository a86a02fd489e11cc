"""The clocks that a core takes for a stream of frames, from its pace and the work that each frame needs."""

import heapq

import numpy as np

from ..cost.resources import Pace
from .trial import Reals, Sketch, Trial

_FRAMES = 1500  # a shorter trial is repeated in other orders, up to about so many
_WARM_UP = 20


def worst_case(pace: Pace, limit: int) -> tuple[float, float]:
    """Clocks a frame and latency, when every frame runs to the limit."""
    steps = float(_steps(pace, np.array([np.inf]), limit)[0])
    return pace.interval(steps), pace.latency(steps)


def best_case(pace: Pace) -> float:
    """Clocks a frame, when every frame stops at the first test."""
    return pace.interval(float(_steps(pace, np.array([1e-9]), 1)[0]))


def holds(pace: Pace, trial: Trial) -> Reals:
    """The clocks for which each frame of a trial keeps its turn."""
    return pace.turns * _steps(pace, trial.work(Sketch.of(pace)), trial.limit) + pace.extra


def mean_interval(pace: Pace, trial: Trial) -> float:
    """Clocks a frame. Frames differ, so the ports, the turns and the queue of results all hold each other up."""
    each, rng = holds(pace, trial), np.random.default_rng(1)
    stream = np.concatenate([rng.permutation(each) for _ in range(max(_FRAMES // len(each), 1))])
    left = _departures(pace, stream.tolist())
    return max((left[-1] - left[_WARM_UP]) / (len(left) - 1 - _WARM_UP), best_case(pace))


def _steps(pace: Pace, work: Reals, limit: int) -> Reals:
    """The steps that are done before the first test that follows so many iterations of work."""
    whole, tests = np.divmod(np.ceil(np.minimum(work, limit) * pace.tests) - 1, pace.tests)
    return np.maximum(whole * pace.period + (tests + 1) / pace.tests * pace.steps, pace.earliest)


def _departures(pace: Pace, stream: list[float]) -> list[float]:
    """When each frame has left, if the source and the sink never stall."""
    free, arrived = [0.0] * pace.turns, 0.0
    begun, left = [0.0] * pace.waiting, [0.0] * pace.slots
    for hold in stream:
        arrived = max(arrived, begun[-pace.waiting]) + pace.ports
        begun.append(max(arrived, free[0], left[-pace.slots]))
        heapq.heapreplace(free, begun[-1] + hold)
        left.append(max(left[-1], begun[-1] + hold) + pace.ports)
    return left[pace.slots :]
