"""The planner's fourth step: choosing among the candidates, and recording why each was or was not taken."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from .forecast import Candidate

QUICK_LUTS = 36_000
QUICK_FFS = 46_000
"""A larger core takes the better part of an hour to route, so it is chosen only if it is far faster than all others."""

_WORTH_A_WAIT = 4  # how many times as fast that is
_WORTH_MORE_LUTS = 1.05  # the least gain in throughput for which a larger core is taken
_FAR_FASTER = 1.15


class Verdict(StrEnum):
    """Why a candidate was chosen, or was not."""

    ONLY = "the only choice with these options"
    FASTEST = "the fastest for its size"
    FASTEST_IN_BUDGET = "the fastest within the budget"
    SMALLEST = "the smallest that meets the goal"
    NEAREST_TO_FITTING = "the nearest to fitting"
    CLOSEST = "the closest to the goal"

    TOO_LARGE = "does not fit"
    OVER_BUDGET = "over the budget"
    TOO_SLOW = "misses the goal"
    SLOW_CLOCK = "may not reach the clock"
    SLOW_TO_ROUTE = "slow to route; ask for it with --lanes and --variant"
    CRAMPED = "leaves too little room for its encoder"
    SLOWER = "slower"
    SLOWER_AT_BEST = "slower on a good channel"
    LARGER = "larger"
    LITTLE_GAIN = "larger, for little gain"


@dataclass(frozen=True)
class Plan:
    """The planner's choice, and the verdict on every candidate, the choice included.

    `unsuited` says why an architecture has no shape for the code, and `passed_over` why none of its shapes can do the
    job.
    """

    choice: Candidate
    verdicts: Mapping[Candidate, Verdict]
    unsuited: Mapping[str, str] = field(default_factory=dict)
    passed_over: Mapping[str, str] = field(default_factory=dict)

    @property
    def verdict(self) -> Verdict:
        return self.verdicts[self.choice]

    @property
    def fits(self) -> bool:
        return self.verdict != Verdict.NEAREST_TO_FITTING

    @property
    def meets_goal(self) -> bool:
        return not self.choice.overspent and not self.choice.missed


class _Contest:
    """The candidates that are still in the running, and why the others left it."""

    def __init__(self, candidates: Sequence[Candidate]) -> None:
        self.running = list(candidates)
        self._verdicts: dict[Candidate, Verdict] = {}

    def drop(self, verdict: Verdict, fails: Callable[[Candidate], object]) -> bool:
        """Drop those that fail, unless all do. Returns whether any passed."""
        failed = {each: verdict for each in self.running if fails(each)}
        if len(failed) == len(self.running):
            return False
        self._verdicts |= failed
        self.running = [each for each in self.running if each not in failed]
        return True

    def end(self, won: Verdict, lost: Verdict, cost: Callable[[Candidate], float]) -> Plan:
        """The one of least cost wins."""
        choice = min(self.running, key=cost)
        return Plan(choice, self._verdicts | dict.fromkeys(self.running, lost) | {choice: won})


def choose(candidates: Sequence[Candidate]) -> Plan:
    """The smallest that meets a goal, or else the fastest that fits. If there is none such, the nearest."""
    job, contest = candidates[0].job, _Contest(candidates)
    if not contest.drop(Verdict.TOO_LARGE, lambda each: each.shortfall):
        return contest.end(Verdict.NEAREST_TO_FITTING, Verdict.TOO_LARGE, lambda each: each.share)
    if not contest.drop(Verdict.OVER_BUDGET, lambda each: each.overspent):
        return contest.end(Verdict.CLOSEST, Verdict.OVER_BUDGET, lambda each: max(x.excess for x in each.overspent))
    if job.goal.has_rate:
        return _smallest(contest)
    contest.drop(Verdict.CRAMPED, lambda each: each.is_cramped)
    if job.goal.has_budget:
        contest.drop(Verdict.SLOW_CLOCK, lambda each: each.may_miss_clock)
        return _fastest(contest, lambda each: each.mbps, Verdict.FASTEST_IN_BUDGET, Verdict.SLOWER)
    won = Verdict.FASTEST if len(candidates) > 1 else Verdict.ONLY
    return _fastest(contest, lambda each: each.merit, won, Verdict.SLOWER_AT_BEST)


def _smallest(contest: _Contest) -> Plan:
    """A mean rate takes a run of the model, so the candidates are tried from the smallest up."""
    ranked = sorted(
        contest.running,
        key=lambda each: (each.may_miss_clock, _is_slow_to_route(each), _size(each)),
    )
    choice = next((each for each in ranked if each.may_reach and not each.missed), None)
    if choice is None:
        hopeful = sorted(ranked, key=lambda each: each.least_excess)
        closest = hopeful[0]
        for each in hopeful:
            if each.least_excess < closest.excess and each.excess * _WORTH_MORE_LUTS < closest.excess:
                closest = each
        return contest.end(Verdict.CLOSEST, Verdict.TOO_SLOW, lambda each: each != closest)
    tried = set(ranked[: ranked.index(choice)])
    contest.drop(Verdict.TOO_SLOW, lambda each: each in tried or not each.may_reach)
    contest.drop(Verdict.LARGER, lambda each: each != choice and _size(each) >= _size(choice))
    contest.drop(Verdict.SLOW_CLOCK, lambda each: each.may_miss_clock and not choice.may_miss_clock)
    return contest.end(Verdict.SMALLEST, Verdict.SLOW_TO_ROUTE, lambda each: each != choice)


def _fastest(contest: _Contest, speed: Callable[[Candidate], float], won: Verdict, slower: Verdict) -> Plan:
    quick = max((speed(each) for each in contest.running if not _is_slow_to_route(each)), default=0)
    if quick * _WORTH_A_WAIT > max(map(speed, contest.running)):
        contest.drop(Verdict.SLOW_TO_ROUTE, lambda each: _is_slow_to_route(each) and speed(each) >= quick)
        contest.drop(slower, _is_slow_to_route)
    best = max(map(speed, contest.running))
    contest.drop(slower, lambda each: speed(each) * _WORTH_MORE_LUTS < best)
    contest.drop(Verdict.SLOWER, lambda each: any(_outruns(other, each) for other in contest.running))
    return contest.end(won, Verdict.LITTLE_GAIN, lambda each: each.logic)


def _outruns(one: Candidate, other: Candidate) -> bool:
    """Whether it is hardly larger and far faster on the job's channel, as a wider beat is if frames stop early."""
    return other.logic < one.logic < other.logic * _WORTH_MORE_LUTS and one.mbps > other.mbps * _FAR_FASTER


def _is_slow_to_route(candidate: Candidate) -> bool:
    size = candidate.resources
    return size.luts > QUICK_LUTS or size.ffs > QUICK_FFS or candidate.cost.has_long_wires


def _size(candidate: Candidate) -> tuple[float, float]:
    return candidate.share, candidate.logic
