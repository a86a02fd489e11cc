"""A core's deadline in a simulation: the rule of its hardware, on a model of its engine's clocks."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from treeldpc.families import DEFAULT_DEVICE
from treeldpc.golden import Decoded
from treeldpc.golden.design import MAX_ITERATIONS
from treeldpc.kernels.deadline import Rule, Server, Work, granted

from ..blueprint import Blueprint, Line
from ..line.architecture import inner_blueprint, stage_of
from ..line.sizes import QUEUE_LATENCY
from ..registry import architecture_of
from ..retry.architecture import RETRYING
from ..retry.stage import PROMPT_FRAMES
from ..sizing.memories import power_of_two

_LATENCIES = 8  # in the shortest batch
_LONGEST_FADE, _FADES = 3, 48  # latencies; lengths that are tried


@dataclass(frozen=True, eq=False)
class Deadline:
    """A try that stops at step s of the schedule keeps its place in the engine for `turns * s + extra` clocks."""

    line: Line
    rule: Rule
    engine: Server
    extra: int
    last_steps: NDArray[np.int64]
    """By iteration limit."""

    @classmethod
    def of(cls, blueprint: Blueprint) -> Self:
        """Of a blueprint with a line rate."""
        stage, inner, schedule = stage_of(blueprint), inner_blueprint(blueprint), blueprint.design.schedule
        core = inner.design.code, inner.design.arithmetic, inner.shape, DEFAULT_DEVICE.family
        cycles = architecture_of(inner.shape).estimate(*core).cycle_model
        last_steps = schedule.tests[-1] + (np.arange(MAX_ITERATIONS + 1) - 1) * schedule.period
        bare, waiting, slots, detour = inner, cycles.waiting, cycles.slots, 0
        if RETRYING.is_in(inner.shape):
            bare, tries = RETRYING.inner_blueprint(inner), RETRYING.stored(inner)
            waiting, slots, detour = waiting + PROMPT_FRAMES + 1, tries.slots, tries.detour
        latency, interval = architecture_of(bare.shape).timing(bare, int(last_steps[-1]))
        hold, spare = round(interval * cycles.places), stage.fifo_words - (stage.underway - 1) * stage.inner_words
        lookahead = spare if spare <= stage.inner_words else -stage.engine_way  # or the frames are counted
        tail, between = stage.engine_way + detour + latency - hold - cycles.ports, int(cycles.turnaround - cycles.extra)
        ticks = stage.tick, stage.due_ticks, stage.hurry_ticks, stage.lead_ticks
        rule = Rule(stage.line.clocks_per_frame, QUEUE_LATENCY, *ticks, np.array(stage.limits))
        queues = waiting, slots, cycles.ports, stage.underway
        engine = Server(cycles.turns, *queues, lookahead, tail, max(between, 0), cycles.copies)
        return cls(stage.line, rule, engine, hold - cycles.turns * int(last_steps[-1]), last_steps)

    @property
    def fewest_frames(self) -> int:
        """Of a batch, which must be long beside the queue; a power of two."""
        return power_of_two(_LATENCIES * self.line.frames_inside)

    def counts(self, whole: Decoded) -> NDArray[np.int64]:
        """For `cut_short`. The frames come twice, so that the first of them meets a queue as long as any other does."""
        assert whole.steps is not None
        tries = np.ones_like(whole.steps) if whole.tries is None else whole.tries
        clocks = self.engine.turns * whole.steps + self.extra * tries
        twice = (np.tile(each, 2) for each in (whole.iterations, tries, clocks))
        return granted(self.rule, self.engine, Work(*twice, self._longest))[len(clocks) :]  # type: ignore[call-arg]

    def recovers(self, clocks: int, share: float) -> bool:
        """Whether every frame that comes a latency or more after a fade of pure noise is decoded, and in time.

        After the fade, this `share` of the frames need the engine, each for so many `clocks`.
        """
        inside = self.line.frames_inside
        after = np.diff(np.ceil(np.arange(_LONGEST_FADE * inside + 1) * share)).astype(np.int64)
        for length in np.unique(np.geomspace(1, _LONGEST_FADE * inside, _FADES).round().astype(int)):
            iterations = np.append(np.full(length, MAX_ITERATIONS), after)
            holds = np.append(np.full(length, self._longest[-1]), after * clocks)
            counts = granted(self.rule, self.engine, Work(iterations, np.ones_like(holds), holds, self._longest))
            if (counts < iterations)[length + inside :].any():
                return False
        return True

    @property
    def _longest(self) -> NDArray[np.int64]:
        return self.engine.turns * self.last_steps + self.extra
