"""The sizes and the timing of the deadline's stage. Its hardware, its cost and its queue model all follow from them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from treeldpc.codes import Code
from treeldpc.common.errors import BadInput
from treeldpc.common.integers import ceil_div
from treeldpc.golden import Arithmetic, Flipping
from treeldpc.golden.design import MAX_ITERATIONS

from ..blueprint import Line, Shape
from ..flip.stage import FlipStage
from ..lib.words import STAMP_BITS
from ..retry.stage import AGE_BITS, Haste
from ..sizing.memories import RAM_LATENCY, elastic_depth, power_of_two
from ..stage.sizes import Stage

FEWEST_CLOCKS = 3
"""Between frames. The queues pass a frame every two clocks, and must be able to catch up."""
MOST_LATENCY = 2**22
QUEUE_LATENCY = 2 + RAM_LATENCY + 2
"""From the write into a `TimedQueue` until the entry is at its head."""
TICKET_LATENCY = 2 + QUEUE_LATENCY
"""From the dispatcher's decision until the merge can act on it."""
READ_LATENCY = 2 + RAM_LATENCY
"""From the merge's read of a word until it is written into the output FIFO."""

SLOW_SPACING = 5
"""Clocks between two frames that leave a `SlowQueue`."""

_FIFO_LATENCY, _PORTS, _MOST_PICKING = 2, 2, 4
_GATHERING, _NOTICING = 2, 2  # from a result's last word until it is counted; from the end of a tick to a flag
_ROUND_TRIP = 10  # from the beginning of a frame until the dispatcher knows that the engine has taken its first word
_FEWEST_SLOTS, _LATE_DEPTH = 4, 32


@dataclass(frozen=True, eq=False)
class SliceStage(Stage):
    """The front end of a core without bit flipping, which only takes the sign of each LLR."""

    @property
    def window(self) -> int:
        return 0

    @property
    def verdict_time(self) -> int:
        return 1


@dataclass(frozen=True, eq=False)
class LineStage:
    """Time is counted in ticks of `tick` clocks. A frame's age runs from the front end's verdict on it.

    `inlet` is the clocks that a frame spends outside the stage: in gain control, the depuncturer and a bus wrapper.
    """

    front: Stage
    line: Line
    inlet: int = 0

    @classmethod
    def of(cls, code: Code, arithmetic: Arithmetic, shape: Shape, flipping: Flipping | None = None) -> "LineStage":
        assert shape.line
        if shape.flip_passes:
            return cls(FlipStage(code, arithmetic, shape, flipping), shape.line)
        return cls(SliceStage(code, arithmetic, replace(shape, inner_beat=shape.beat)), shape.line)

    @property
    def can_settle(self) -> bool:
        return isinstance(self.front, FlipStage)

    @property
    def words(self) -> int:
        """Of a frame, at the ports."""
        return self.front.words

    @property
    def has_slow_queues(self) -> bool:
        """Whether a frame takes so long to come and go that the smaller kind of `TimedQueue` keeps up."""
        return self.words >= SLOW_SPACING

    @property
    def inner_words(self) -> int:
        """Of a frame, at the engine."""
        return ceil_div(self.front.code.n, self.front.shape.inner_beat)

    @property
    def depth(self) -> int:
        """Words of LLRs, and of the front end's decisions, that are kept: those of a latency and one frame more."""
        return power_of_two((self.line.frames_inside + 1) * self.words)

    @property
    def frames(self) -> int:
        """The most that are in the core."""
        return self.depth // self.words

    @property
    def slots(self) -> int:
        """For the engine's results. They wait longest behind settled frames, which leave no faster than they came."""
        waiting = self.line.latency_clocks // max(self.inner_words, 8) if self.can_settle else 0
        return power_of_two(max(_FEWEST_SLOTS, _LATE_DEPTH // self.words, min(waiting, self.frames)))

    @property
    def fifo_words(self) -> int:
        """Of the FIFO in front of the engine."""
        return elastic_depth(self.front.fetch_latency) - 1

    @property
    def underway(self) -> int:
        """The most frames that have their limits and are not yet in the engine: just enough to keep it busy."""
        needed = math.ceil((self.inner_words + _ROUND_TRIP) / max(self.inner_words, self.line.clocks_per_frame / 2))
        return min(needed, ceil_div(self.fifo_words, self.inner_words))

    @property
    def overhead(self) -> int:
        """The clocks of a frame's latency besides its age when it begins to leave, at the most."""
        inward = self.inlet + self.words + self.front.verdict_time
        return inward + _NOTICING + 1 + self.words + READ_LATENCY + _FIFO_LATENCY + _PORTS + _MOST_PICKING

    @property
    def tick(self) -> int:
        span = max(self.line.latency_clocks - self.overhead, 1)
        return power_of_two(span // 2 ** (STAMP_BITS - 1) + 1)

    @property
    def due_ticks(self) -> int:
        """The age at which a frame leaves, whether it has been decoded or not."""
        return (self.line.latency_clocks - self.overhead) // self.tick

    @property
    def wait_ticks(self) -> int:
        """The age from which a frame is no longer begun."""
        return self.line.wait_clocks // self.tick

    @property
    def hurry_ticks(self) -> int:
        """The age from which a frame's next try is its last."""
        return self.line.hurry_clocks // self.tick

    @property
    def fresh_ticks(self) -> int:
        """The most age that a frame has at the dispatcher of an idle core."""
        return ceil_div(QUEUE_LATENCY, self.tick)

    @cached_property
    def limits(self) -> tuple[int, ...]:
        """The most iterations for a frame that is begun at each age below `wait_ticks`."""
        line = self.line
        ages = range(self.wait_ticks)
        more = ((self.wait_ticks - 1 - age) * self.tick // line.iteration_clocks for age in ages)
        falling = [min(line.fewest_iterations + each, line.most_iterations) for each in more]
        return tuple(line.most_iterations if age <= self.fresh_ticks else falling[age] for age in ages)

    @property
    def lead_ticks(self) -> int:
        """The most age that a frame has when its first try begins in an idle core."""
        return ceil_div(QUEUE_LATENCY + 2 * (self.engine_way + self.inner_words) + _ROUND_TRIP, self.tick)

    @property
    def haste(self) -> Haste:
        """The same limits hold for each of a frame's tries, by its age when that begins."""
        span, limits = 2 ** (STAMP_BITS - AGE_BITS), self.limits
        ages = (
            0 if age <= self.lead_ticks else age + span - 1 - self.lead_ticks for age in range(0, 2**STAMP_BITS, span)
        )
        last_age = max(ceil_div(self.hurry_ticks, span), self.lead_ticks // span + 1)
        return Haste(tuple(limits[min(age, len(limits) - 1)] for age in ages), last_age)

    @property
    def engine_way(self) -> int:
        """What the stage adds to the engine's own latency, between the dispatcher's decision and the merge's."""
        return 1 + self.front.fetch_latency + _FIFO_LATENCY + _GATHERING - _PORTS - 1

    def latency(self, engine_latency: int | None) -> int:
        """Of a frame in an idle core with plain ports, given the engine's. None is for a settled frame."""
        working = TICKET_LATENCY if engine_latency is None else self.engine_way + engine_latency
        return self.overhead - self.inlet - _NOTICING - _MOST_PICKING - 1 + QUEUE_LATENCY + working

    @property
    def sure_latency(self) -> int:
        """The most that the engine's latency can be, if a frame in an idle core is never to be late."""
        return (self.due_ticks - 1) * self.tick - QUEUE_LATENCY - self.engine_way

    def check(self) -> None:
        """Raise BadInput unless the stage can keep the promise of its `line`."""
        line, least = self.line, max(self.words, FEWEST_CLOCKS)
        if not least <= line.clocks_per_frame <= MOST_LATENCY:
            raise BadInput(
                f"clocks_per_frame is {line.clocks_per_frame:,}; it must be from {least} to {MOST_LATENCY:,}"
            )
        if not 1 <= line.fewest_iterations <= line.most_iterations <= MAX_ITERATIONS or line.iteration_clocks < 1:
            raise BadInput(f"the line's iterations must rise from 1 to at most {MAX_ITERATIONS}, and take time")
        if not (0 < self.hurry_ticks <= self.due_ticks if self.front.shape.retries else not line.hurry_clocks):
            raise BadInput(f"hurry_clocks is {line.hurry_clocks:,}; it is for second tries, and within the latency")
        if line.latency_clocks > MOST_LATENCY:
            raise BadInput(f"latency_clocks is {line.latency_clocks:,}; it must be at most {MOST_LATENCY:,}")
        if not self.fresh_ticks < self.wait_ticks <= self.due_ticks - ceil_div(TICKET_LATENCY + _NOTICING, self.tick):
            raise BadInput(f"a frame cannot wait {line.wait_clocks:,} clocks and leave within {line.latency_clocks:,}")
