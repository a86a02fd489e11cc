"""The units in which cores are costed."""

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from treeldpc.families.fabric import Resources as Resources


@dataclass(frozen=True)
class CycleModel:
    """How a core's clocks follow from the work that a frame needs. It is known before the core is scheduled.

    In each `period` steps of the schedule, checks read for the first `steps`, and each message is written back `lag`
    steps after its read. The syndrome is checked `tests` times an iteration, and never before `earliest` steps.

    `turns` frames are interleaved, and a step takes each of them `turns` clocks. A frame that stops after s steps
    keeps its place for `turns * s + extra` clocks, and its latency is `turns * s + way_through`. Up to `slots` frames
    can have been begun and not have left, `waiting` more can be loaded whole and wait to begin, and the ports take at
    least `ports` clocks a frame.

    With interleaved frames, a loaded one waits for a free place. The next is loaded `inlet` clocks after it, and `gap`
    clocks after it has begun, at the soonest.
    """

    steps: int
    lag: float
    period: int
    extra: float
    way_through: float
    ports: int
    tests: int = 1
    earliest: float = 0
    turns: int = 1
    slots: int = 2
    waiting: int = 1
    inlet: int = 0
    gap: int = 1
    staleness: float = 1
    """How many messages are in flight when a check reads, as a share of what checks in random order would meet."""
    retries: int = 0
    turnaround: float = 0
    """A frame can have so many second tries, and one of s steps adds `turns * s + turnaround` to its latency."""
    copies: int = 1
    """Engines that take the frames in turn. They share `ports` and `inlet`, and `slots` and `waiting` count all."""

    @property
    def places(self) -> int:
        """The frames that can be decoded at once."""
        return self.copies * self.turns

    def latency(self, steps: float) -> float:
        """Of a frame that stops after so many steps."""
        return self.turns * steps + self.way_through

    def interval(self, steps: float) -> float:
        """The mean clocks a frame, in a stream of such frames."""
        hold = self.turns * steps + self.extra
        if self.turns == 1:
            return max(hold / self.copies, self.ports)
        return max(_interleaved(self.turns, round(hold), self.inlet, self.gap, self.copies), self.ports)


@lru_cache(maxsize=1024)
def _interleaved(turns: int, hold: int, inlet: int, gap: int, copies: int) -> float:
    """Frames that each keep a place for `hold` clocks fall into a pattern. This follows them until it repeats."""
    if hold > turns * (max(copies * inlet, gap) + turns):
        return hold / turns / copies
    # For each engine, in clocks from now: when it has room for a frame, may load one, and has each of its places free.
    engines, now = [(0, 0, (0,) * turns)] * copies, 0
    seen: dict[object, tuple[int, int]] = {}
    for frame in count():
        if (state := tuple(engines)) in seen:
            break
        seen[state] = frame, now
        (room, may_load, free), *others = engines
        sent = room + inlet
        loaded = max(sent, may_load)
        starts = [max(time, loaded) + (place - max(time, loaded)) % turns for place, time in enumerate(free)]
        start = min(starts)
        engines = [
            *others,
            (loaded, start + gap, tuple(start + hold if x == start else y for x, y in zip(starts, free, strict=True))),
        ]
        engines, now = [_later(sent, *engine) for engine in engines], now + sent
    return (now - seen[state][1]) / (frame - seen[state][0])


def _later(clocks: int, room: int, may_load: int, free: tuple[int, ...]) -> tuple[int, int, tuple[int, ...]]:
    """An engine of `_interleaved` so many clocks later. Its places come round one a clock."""
    places = (free[(place + clocks) % len(free)] for place in range(len(free)))
    return max(room - clocks, 0), max(may_load - clocks, 0), tuple(max(time - clocks, 0) for time in places)


class Widths(NamedTuple):
    """The columns in a word of an engine's LLRs and of its results, and the bits of one column's result."""

    llrs: int
    bits: int
    result_bits: int


@dataclass(frozen=True)
class Estimate:
    """A whole core with its ports, before any tool has run.

    `cycles_per_frame` is for a channel at which a layered decoder needs one and a half iterations on average, and a
    flooding one two and a half. `clock_factor` is the expected clock as a share of the device's usual one.
    `frames_in_flight` is the most frames that are inside the core at once, as a rule.
    """

    resources: Resources
    cycles_per_frame: float
    clock_factor: float = 1.0
    frames_in_flight: int = 4
    cycle_model: CycleModel = field(kw_only=True)
    preference: float = 1
    """What the planner weighs its speed by, when it is given no goal."""
    has_long_wires: bool = field(default=False, kw_only=True)
    """Whether it routes as slowly as a far larger core does."""
    widths: Widths | None = field(default=None, kw_only=True)
    """Of an engine that can be copied."""

    @property
    def merit(self) -> float:
        """By which the planner ranks cores when it is given no goal: about their frames a clock."""
        return self.preference * self.clock_factor / self.cycles_per_frame
