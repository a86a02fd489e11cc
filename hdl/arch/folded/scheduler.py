"""Ordering the edges: each lane works through checks of its own, and every clock lanes are matched to banks."""

import copy
import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from treeldpc.codes import Code
from treeldpc.golden.schedule import Indices

from .pipeline import MAX_RESULTS, Pipeline
from .timetable import Timetable

_CHOICE = 48  # how many of the waiting checks a free lane chooses from
_GOLDEN_STEP = 2_654_435_761  # the golden section of 2**32: its multiples are spread most evenly
_RESULT_WAITS = 1.03  # how much longer an iteration may take for want of room for results


def choose_pipeline(code: Code, lanes: int, field: int = 2) -> Pipeline:
    """A span with room for a few stalls, and room for the results of the checks that end within it."""
    degrees = code.row_degrees[code.row_degrees > 0]
    longest = int(degrees.max())
    span = longest + 1 + min(lanes // 4, longest // 4, 2) + (longest // 8 if lanes > 1 else 0)
    for bits in range(1, MAX_RESULTS.bit_length()):
        pipeline = Pipeline(lanes, span, 2**bits, field)
        if busy_clocks(code, pipeline) <= _RESULT_WAITS * code.edges:
            break
    return pipeline


def busy_clocks(code: Code, pipeline: Pipeline) -> float:
    """How long one lane would take for all checks, if it waited only for room for their results."""
    degrees = code.row_degrees[code.row_degrees > 0]
    return float(np.maximum(degrees, pipeline.result_life / pipeline.results).sum())


def make_timetable(code: Code, lanes: int, field: int = 2) -> Timetable:
    """A sound timetable with a short period. The same code and lanes always give the same one."""
    pipeline = choose_pipeline(code, lanes, field)
    checks = np.flatnonzero(code.row_degrees)
    # In a structured code, long runs of rows can crowd the same few banks.
    scattered = checks[np.argsort(checks * _GOLDEN_STEP % 2**32)]
    return min(
        (_timetable_in_order(code, pipeline, order) for order in (checks, scattered)),
        key=lambda timetable: timetable.period,
    )


def _timetable_in_order(code: Code, pipeline: Pipeline, checks: Indices) -> Timetable:
    head = _Timetable(code, pipeline, checks)
    while head.unread >= pipeline.lanes * (pipeline.lag + 1):
        head.advance()

    # The last clocks of an iteration overlap the first of the next, so they can be planned only for a known period.
    unbounded = head.fork()
    while unbounded.unread:
        unbounded.advance()
    period, failures = max(pipeline.lag, unbounded.now - 2), 0
    while not (timetable := head.fork().finish(period)) or timetable.broken_rule():
        period, failures = period + 1 + failures // 8, failures + 1
    return timetable


@dataclass
class _Lane:
    """`waiting` has the unread edges of the lane's check, by bank. `ends` has the times of its latest checks' ends."""

    index: int
    check: int = 0
    waiting: dict[int, list[int]] = field(default_factory=dict)
    left: int = 0
    deadline: float = math.inf
    ends: tuple[int, ...] = ()


class _Timetable:
    """A timetable in the making, one clock after another."""

    def __init__(self, code: Code, pipeline: Pipeline, checks: Indices) -> None:
        self._code, self._pipeline = code, pipeline
        self._columns: list[int] = code.edge_columns.tolist()
        self._bank_edges = np.zeros((code.m, pipeline.lanes), dtype=np.int32)
        np.add.at(self._bank_edges, (code.edge_rows, code.edge_columns % pipeline.lanes), 1)

        # Taken from the end. The shortest checks come last, so that the lanes finish together.
        order = checks[np.argsort(-code.row_degrees[checks], kind="stable")]
        self._queue: list[int] = order[::-1].tolist()
        self._lanes = [_Lane(index) for index in range(pipeline.lanes)]
        self._demand = [0] * pipeline.lanes  # the edges that lanes wait for in each bank
        self._history: list[set[int]] = []  # the columns read in each clock
        self._last_end = 0
        self._read = np.zeros(code.edges, dtype=np.int64)
        self._check_lanes = np.zeros(code.m, dtype=np.int64)
        self.unread = code.edges

    @property
    def now(self) -> int:
        """The clock that is planned next."""
        return len(self._history)

    def fork(self) -> Self:
        """A copy that can be continued by itself."""
        other = copy.copy(self)
        other._lanes = copy.deepcopy(self._lanes)
        for name in ("_queue", "_demand", "_history", "_read", "_check_lanes"):
            setattr(other, name, getattr(self, name).copy())
        return other

    def finish(self, period: int) -> Timetable | None:
        """Schedule the rest, unless that takes more than `period` clocks in all."""
        while self.unread and self.now < period:
            self.advance(period)
        return None if self.unread else Timetable(self._code, self._pipeline, period, self._read, self._check_lanes)

    def advance(self, period: int | None = None) -> None:
        """Schedule one clock."""
        for lane in self._lanes:
            if self.now + lane.left - 1 > lane.deadline:
                self._abandon(lane)
            # Should lanes keep making each other late, one goes on alone.
            if not lane.left and self._queue and not (lane.index and self.now > self._last_end + self._pipeline.lag):
                self._begin(lane)

        barred = self._barred_columns(period)
        ready = sorted(filter(self._may_read, self._lanes), key=lambda lane: (lane.deadline - lane.left, -lane.left))
        offers = [self._offers(lane, barred) for lane in ready]
        columns = set()
        for bank, position in _match(offers).items():
            edge = offers[position][bank]
            self._take(ready[position], bank, edge)
            columns.add(self._columns[edge])
        self._history.append(columns)

    def _begin(self, lane: _Lane) -> None:
        """Give the lane the check that evens out the demand for banks best."""
        candidates = self._queue[: -_CHOICE - 1 : -1]
        degrees = self._code.row_degrees[candidates]
        demands = (self._bank_edges[candidates] + self._demand).astype(np.int64)
        spread = self._pipeline.lanes * (demands**2).sum(axis=1) - demands.sum(axis=1) ** 2
        if len(self._queue) <= _CHOICE:
            spread[degrees < degrees.max()] = spread.max() + 1
        lane.check = self._queue.pop(-1 - int(spread.argmin()))
        lane.left = int(self._code.row_degrees[lane.check])
        self._check_lanes[lane.check] = lane.index
        for edge in range(*self._code.row_starts[lane.check : lane.check + 2]):
            bank = self._columns[edge] % self._pipeline.lanes
            lane.waiting.setdefault(bank, []).append(edge)
            self._demand[bank] += 1

    def _abandon(self, lane: _Lane) -> None:
        """Put back a check that can no longer end in time. The clocks that it took stay idle."""
        for bank, edges in lane.waiting.items():
            self._demand[bank] -= len(edges)
        self.unread += int(self._code.row_degrees[lane.check]) - lane.left
        self._queue.append(lane.check)
        lane.waiting, lane.left, lane.deadline = {}, 0, math.inf

    def _may_read(self, lane: _Lane) -> bool:
        full = len(lane.ends) == self._pipeline.results
        return lane.left > 0 and not (full and self.now + lane.left - 1 < lane.ends[0] + self._pipeline.result_life)

    def _barred_columns(self, period: int | None) -> set[int]:
        distances = [*self._pipeline.clashes, *(period - clocks for clocks in self._pipeline.clashes if period)]
        return set().union(*(self._history[-clocks] for clocks in distances if clocks <= self.now))

    def _offers(self, lane: _Lane, barred: set[int]) -> dict[int, int]:
        """An edge that the lane could read from each bank, the bank in most demand first."""
        offers = {}
        for bank in sorted(lane.waiting, key=self._demand.__getitem__, reverse=True):
            for edge in lane.waiting[bank]:
                if self._columns[edge] not in barred:
                    offers[bank] = edge
                    break
        return offers

    def _take(self, lane: _Lane, bank: int, edge: int) -> None:
        self._read[edge] = self.now
        self._demand[bank] -= 1
        self.unread -= 1
        lane.waiting[bank].remove(edge)
        if not lane.waiting[bank]:
            del lane.waiting[bank]
        lane.left -= 1
        lane.deadline = min(lane.deadline, self.now + self._pipeline.span)
        if not lane.left:
            lane.ends = (*lane.ends, self.now)[-self._pipeline.results :]
            lane.deadline, self._last_end = math.inf, self.now


def _match(offers: list[dict[int, int]]) -> dict[int, int]:
    """For each bank, whose offer it takes: as many as possible, and the earlier ones for preference."""
    taken: dict[int, int] = {}

    def place(position: int, tried: set[int]) -> bool:
        for bank in offers[position]:
            if bank not in taken:
                taken[bank] = position
                return True
        for bank in offers[position]:
            if bank not in tried:
                tried.add(bank)
                if place(taken[bank], tried):
                    taken[bank] = position
                    return True
        return False

    for position in range(len(offers)):
        place(position, set())
    return taken
