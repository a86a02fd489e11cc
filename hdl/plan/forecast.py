"""The planner's third step: what each candidate is expected to cost and to give."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any, NamedTuple

from treeldpc.codes import Code
from treeldpc.codes.alphabet import BINARY
from treeldpc.common.errors import BadInput
from treeldpc.families import FAMILIES
from treeldpc.golden import Arithmetic, Design, Flipping, Retrying
from treeldpc.golden.flip_search import find_flipping

from ..blueprint import NO_EXTRAS, Blueprint, EncoderShape, Extras, Line, Shape
from ..cost.interface import with_bus, with_interface
from ..cost.resources import CycleModel, Estimate, Resources
from ..encoder.sizing import Sized, Wish
from ..encoder.task import EncoderDesign, Task
from ..flip.stage import FlipStage
from ..goal import Demand
from ..line.architecture import stage_of
from ..registry import architecture_of, find_members
from ..target import DEFAULT_TARGET, Target
from .clocks import best_case, mean_interval, through_bus, worst_case, worst_timing
from .doubt import find_retrying
from .encoder import size_encoder
from .flip_trial import flipping_interval, hard_trial
from .job import Job
from .line_sizing import CLOCK_MARGIN, exact_line, lack_of_time, needed_period, recovering_line
from .trial import Sketch, Trial

_UNDERESTIMATE = 1.1  # of LUTs and flip-flops, which a budget leaves room for
_DOUBT = 1.03  # of an estimated guarantee: a candidate that misses by less is scheduled, to be sure
_ROUNDING = 1 + 1e-9
_LOSSLESS_STEP_DB, _LOSSLESS_STEPS = 0.25, 4


class Guarantee(NamedTuple):
    """What holds on any channel, since every frame may run to the iteration limit."""

    mbps: float
    latency_us: float


@dataclass(frozen=True, eq=False)
class Candidate:
    """A shape with its estimates. `made` is its blueprint, if there is one already.

    A mean rate needs a run of the model, and an exact guarantee needs the schedule. Each is made when it is first read.
    """

    job: Job
    shape: Shape
    cost: Estimate
    made: Blueprint | None = None

    @cached_property
    def blueprint(self) -> Blueprint:
        if self.made:
            return self.made
        job, shape = self.job, self.shape
        schedule, layout = architecture_of(shape, job.codes).schedule(job.codes[0], job.arithmetic, shape)
        design = Design(job.codes[0], job.arithmetic, schedule, job.limit, self.flipping)
        if shape.retries:
            rule = find_retrying(
                design, shape.retries, job.ebn0_db(job.code), job.planned_channel, shape.flip_passes > 0
            )
            design = replace(design, retrying=rule)
        return Blueprint(
            job.fitted(design),
            shape,
            layout,
            board=job.target.name,
            output=job.output,
            syndrome_input=job.syndrome_input,
            goal=job.goal,
            target=job.target,
            members=find_members(job.codes, shape, layout),
            channel=job.channel,
            bus_bits=job.interface.bus_bits,
            encoder=self.encoder and self.encoder.shape,
        )

    @property
    def resources(self) -> Resources:
        return self.cost.resources

    @cached_property
    def _encoder(self) -> tuple[Sized | None, bool]:
        def fits(encoder: Resources) -> bool:
            both = self.resources + encoder
            return not self.job.target.shortfall(both) and not self._overspent(both)

        if not self.job.encoder:
            return None, False
        goal = self.job.goal
        asked = (self._mbps(self.job.code, rate) for rate in (goal.min_mbps, goal.line_mbps) if rate)  # as clocks
        return size_encoder(self.job, self.shape, min([self.cost.cycles_per_frame, *asked]), fits)

    @property
    def encoder(self) -> Sized | None:
        return self._encoder[0]

    @property
    def is_cramped(self) -> bool:
        """Whether it leaves too little room for an encoder that keeps up."""
        return self._encoder[1]

    @property
    def total(self) -> Resources:
        """With any encoder."""
        return self.resources + self.encoder.resources if self.encoder else self.resources

    @property
    def cycle_model(self) -> CycleModel:
        return self.cost.cycle_model

    @property
    def share(self) -> float:
        return self.job.target.share(self.total)

    @property
    def logic(self) -> float:
        """LUTs and flip-flops as one figure."""
        return self.resources.luts + self.resources.ffs / 4

    @property
    def shortfall(self) -> str:
        return self.job.target.shortfall(self.total)

    @property
    def estimated_mhz(self) -> float:
        """The clock that it is expected to reach."""
        return self.job.target.usual_mhz * self.cost.clock_factor

    @property
    def clock_mhz(self) -> float:
        """The clock of its rates."""
        return self.job.goal.clock or self.estimated_mhz

    @property
    def may_miss_clock(self) -> bool:
        return self.estimated_mhz < (self.job.goal.clock or 0) and not self.job.target.is_counted

    @cached_property
    def cycles_per_frame(self) -> float:
        """The mean, on the job's channel."""
        if self.flipping:
            hard = hard_trial(self.job.trial, self.flipping)
            return max(flipping_interval(self.stage, self.cycle_model, hard, self._retrying), self._bus_interval)
        return mean_interval(self.cycle_model, self.job.trial, self._retrying)

    @property
    def _retrying(self) -> Retrying | None:
        """The rule of its second tries, or before it has a schedule, that of a like one."""
        if self.made:
            return self.made.design.retrying
        if not self.shape.retries:
            return None
        return _sketched_rule(
            self.job.trial, Sketch.of(self.cycle_model), self.shape.retries, self.shape.flip_passes > 0
        )

    @property
    def _bus_interval(self) -> int:
        return self.job.bus_sizes(self.shape.beat).interval if self.job.interface.bus_bits else 0

    @property
    def merit(self) -> float:
        """By which cores are ranked without a goal. What flipping gives depends on the channel."""
        return self.cost.clock_factor / self.cycles_per_frame if self.shape.flip_passes else self.cost.merit

    @property
    def stage(self) -> FlipStage:
        """Of a shape with bit flipping."""
        return FlipStage(self.job.code, self.job.arithmetic, self.shape)

    @property
    def flipping(self) -> Flipping | None:
        """Its tables, if it has bit flipping. They take a search."""
        if self.made:
            return self.made.design.flipping
        job, passes = self.job, self.shape.flip_passes
        return find_flipping(job.code, job.arithmetic, passes, job.ebn0_db(job.code)) if passes else None

    def _mbps(self, code: Code, clocks: float) -> float:
        return self.job.frame_bits(code) * self.clock_mhz / clocks

    @property
    def mbps(self) -> float:
        """The mean rate of the longest code."""
        return self._mbps(self.job.code, self.cycles_per_frame)

    def mean_mbps(self, code: Code) -> float:
        """That of any of its codes."""
        if code is self.job.code:
            return self.mbps
        return self._mbps(code, mean_interval(self._cycle_model_of(code), self.job.trial_of(code)))

    def guarantees(self, limit: int) -> dict[Code, Guarantee]:
        """For each code, from the exact clocks that the datasheet gives."""
        own = (worst_timing(self.blueprint, number, limit) for number in range(len(self.job.codes)))
        timings = (through_bus(self.blueprint, timing) for timing in own)
        return {
            code: Guarantee(self._mbps(code, timing.interval), timing.latency / self.clock_mhz)
            for code, timing in zip(self.job.codes, timings, strict=True)
        }

    def guarantee_at(self, limit: int) -> Guarantee:
        """The one that every code has."""
        rates, latencies = zip(*self.guarantees(limit).values(), strict=True)
        return Guarantee(min(rates), max(latencies))

    @cached_property
    def guarantee(self) -> Guarantee:
        return self.guarantee_at(self.job.limit)

    @property
    def guaranteed_mbps(self) -> float:
        return self.guarantee.mbps

    @property
    def latency_us(self) -> float:
        return self.guarantee.latency_us

    @cached_property
    def _extremes(self) -> dict[Code, CycleModel]:
        """The longest code and the shortest, which as a rule have the most latency and the least rate."""
        shortest = min(self.job.codes, key=lambda code: code.n)
        return {code: self._cycle_model_of(code) for code in (self.job.code, shortest)}

    def _cycle_model_of(self, code: Code) -> CycleModel:
        job = self.job
        if code is job.code:
            return self.cycle_model
        return _whole(job, code, self.shape, job.target.family).cycle_model

    @property
    def expected_guarantee(self) -> Guarantee:
        """An estimate, which needs no schedule."""
        worst = {code: worst_case(cycles, self.job.limit) for code, cycles in self._extremes.items()}
        rate = min(self._mbps(code, interval) for code, (interval, _) in worst.items())
        return Guarantee(rate, max(latency for _, latency in worst.values()) / self.clock_mhz)

    @property
    def overspent(self) -> list[Demand]:
        """The parts of the budget that its real counts might exceed."""
        return self._overspent(self.total)

    def _overspent(self, size: Resources) -> list[Demand]:
        luts, ffs = (math.ceil(count * _UNDERESTIMATE) for count in (size.luts, size.ffs))
        return self._missed(luts=luts, ffs=ffs, brams=size.brams)

    def unguaranteed(self, limit: int) -> list[Demand]:
        """The guarantees of the goal that it does not give at an iteration limit, each for the code that is worst."""
        if not self.job.goal.has_guarantee:
            return []
        each = self.guarantees(limit)
        slowest, latest = min(each, key=lambda code: each[code].mbps), max(each, key=lambda code: each[code].latency_us)
        return [
            *self._missed(slowest, guaranteed_mbps=each[slowest].mbps),
            *self._missed(latest, latency_us=each[latest].latency_us),
        ]

    def _missed_means(self) -> Iterator[Demand]:
        """A code whose worst case is fast enough needs no run of the model."""
        for code in sorted(self.job.codes, key=lambda code: code.n):
            slowest = self._mbps(code, worst_case(self._cycle_model_of(code), self.job.limit)[0])
            if code is self.job.code or self._missed(mbps=slowest):
                yield from self._missed(code, mbps=self.mean_mbps(code))

    @cached_property
    def missed(self) -> list[Demand]:
        """The rates of the goal that one of its codes does not reach."""
        means = islice(self._missed_means(), 1) if self.job.goal.min_mbps else ()
        return [*means, *self.unguaranteed(self.job.limit)]

    @property
    def excess(self) -> float:
        """The largest factor by which it misses a rate of the goal, or 1."""
        return max((demand.excess for demand in self.missed), default=1)

    @cached_property
    def noiseless_mbps(self) -> float:
        """The most that a good channel gives."""
        if self.shape.flip_passes:
            return self._mbps(self.job.code, max(self.stage.words, self._bus_interval))
        return min(self._mbps(code, best_case(cycles)) for code, cycles in self._extremes.items())

    @cached_property
    def least_excess(self) -> float:
        """About the least that `excess` can be, with no run of the model and no schedule."""
        rate, latency = self.expected_guarantee
        missed = self._missed(mbps=self.noiseless_mbps, guaranteed_mbps=rate * _DOUBT, latency_us=latency / _DOUBT)
        return max((demand.excess for demand in missed), default=1)

    @property
    def may_reach(self) -> bool:
        return self.least_excess <= 1

    def _missed(self, code: Code | None = None, **figures: float) -> list[Demand]:
        whose = code.name if code and len(self.job.codes) > 1 else ""
        return [demand._replace(whose=whose) for demand in self.job.goal.demands(figures) if not demand.is_met]

    def figures(self) -> dict[str, Any]:
        """As design.json has them under `plan`."""
        rates = ("cycles_per_frame", "clock_mhz", "mbps", "guaranteed_mbps", "latency_us")
        rounded = {name: float(f"{getattr(self, name):.4g}") for name in rates}
        return {"ebn0": self.job.trial.ebn0_db, **rounded, **asdict(self.resources)}


class LineCandidate(Candidate):
    """A shape with a deadline. It has one rate on every channel, and meets its goal if that then costs nothing."""

    @property
    def line(self) -> Line:
        assert self.shape.line
        return self.shape.line

    @cached_property
    def blueprint(self) -> Blueprint:
        return self.made or recovering_line(exact_line(super().blueprint), self.cycle_model, *self._traffic)

    @cached_property
    def _traffic(self) -> tuple[Trial, float]:
        """The frames that reach the engine, and their share of all."""
        hard = hard_trial(self.job.trial, self.flipping) if self.flipping else None
        return (hard, hard.share) if hard else (self.job.trial, 1)

    @property
    def clock_mhz(self) -> float:
        """The goal's, or else the least that gives its rate."""
        goal, safe = self.job.goal, CLOCK_MARGIN * self.estimated_mhz
        least = (goal.line_mbps or math.inf) * self.line.clocks_per_frame / self.job.frame_bits(self.job.code)
        return goal.clock or min(least * _ROUNDING, safe * _ROUNDING)

    @cached_property
    def cycles_per_frame(self) -> float:
        return self.line.clocks_per_frame

    @cached_property
    def noiseless_mbps(self) -> float:
        busy = 0 if self.shape.flip_passes else best_case(self.cycle_model)
        return self._mbps(self.job.code, max(self.line.clocks_per_frame, busy))

    @property
    def expected_guarantee(self) -> Guarantee:
        return Guarantee(self.mbps, self.line.latency_clocks / self.clock_mhz)

    @cached_property
    def least_excess(self) -> float:
        lack = lack_of_time(self.line, self.cycle_model, self.job.trial) if self.shape.retries else 1  # with no run
        latency = lack * self.expected_guarantee.latency_us
        missed = self._missed(line_mbps=self.noiseless_mbps, latency_us=latency)
        return max((demand.excess for demand in missed), default=1)

    @cached_property
    def missed(self) -> list[Demand]:
        """Its exact rule takes a schedule, and is never kinder than the estimated one."""
        return self._missed_with(self.line) or self._missed_with(stage_of(self.blueprint).line)

    def _missed_with(self, line: Line) -> list[Demand]:
        """Too few iterations count as too much latency where that is limited, and otherwise as too high a rate."""
        job, cycles, (trial, share) = self.job, self.cycle_model, self._traffic
        period = max(needed_period(line, cycles, trial, share, self._retrying), line.clocks_per_frame)
        lack = lack_of_time(line, cycles, trial)
        rate, latency = self._mbps(job.code, period), self.expected_guarantee.latency_us
        if lack > 1 and latency * lack > (job.goal.max_latency_us or math.inf):
            return self._missed(line_mbps=rate, latency_us=latency * lack)
        return self._missed(
            line_mbps=min(rate, (job.goal.line_mbps or 0) / lack) if lack > 1 else rate, latency_us=latency
        )

    @cached_property
    def lossless_ebn0(self) -> float:
        """The plan's Eb/N0, or the lowest a little below it at which the goal is still met."""
        ebn0_db = self.job.trial.ebn0_db
        for _ in range(_LOSSLESS_STEPS):
            job = replace(self.job, goal=replace(self.job.goal, at_ebn0=ebn0_db - _LOSSLESS_STEP_DB))
            if replace(self, job=job, made=self.blueprint).missed:
                break
            ebn0_db -= _LOSSLESS_STEP_DB
        return ebn0_db


@lru_cache(maxsize=64)
def _sketched_rule(trial: Trial, sketch: Sketch, retries: int, sparing: bool) -> Retrying:
    return find_retrying(trial.design(sketch), retries, trial.ebn0_db, trial.link.channel, sparing)


def estimate(
    code: Code,
    arithmetic: Arithmetic,
    shape: Shape,
    family: str,
    extras: Extras = NO_EXTRAS,
    codes: tuple[Code, ...] = (),
) -> Estimate:
    """What a core is expected to cost on a family. Raises BadInput, with the reason, if the shape cannot do this."""
    architecture = architecture_of(shape, codes)
    if arithmetic.alphabet != BINARY and not architecture.any_field:
        raise BadInput(f"a {shape.arch} core is binary, and {arithmetic.alphabet} needs --arch ring or folded")
    if not arithmetic.rule.is_plain and not architecture.near_ties:
        raise BadInput(f"a {shape.arch} core cannot correct near ties, and --near-tie needs --arch block")
    cost = architecture.estimate(code, arithmetic, shape, family)
    if extras != NO_EXTRAS:
        if architecture.with_extras is None:
            raise BadInput(f"a {shape.arch} core cannot have {extras}, which needs --arch folded, block or parallel")
        cost = architecture.with_extras(cost, code, arithmetic, shape, family, extras)
    luts = round(cost.resources.luts * FAMILIES[family].fabric.lut_scale)
    return replace(cost, resources=replace(cost.resources, luts=luts))


def _whole(job: Job, code: Code, shape: Shape, family: str) -> Estimate:
    """With the job's interface."""
    cost = estimate(code, job.arithmetic, shape, family, job.extras, job.codes)
    cost = with_interface(cost, job.interface, job.codes, job.arithmetic, shape.beat, family)
    return with_bus(cost, job.bus_sizes(shape.beat), family) if job.interface.bus_bits else cost


def estimate_of(blueprint: Blueprint, family: str) -> Estimate:
    """What a blueprint's whole core is expected to cost on a family."""
    job = Job.of(blueprint, DEFAULT_TARGET)
    return _whole(job, job.code, blueprint.shape, family)


def weigh(job: Job, shapes: Sequence[Shape]) -> tuple[list[Candidate], dict[str, str]]:
    """Those of the shapes that can do the job, and why an architecture has none that can, by its name.

    Raises BadInput, with the reason, if no shape can.
    """
    candidates, refusals = [], {}
    for shape in shapes:
        own = job.suited(shape)
        try:
            cost = _whole(own, job.code, shape, job.target.family)
        except BadInput as refusal:
            refusals[shape.arch] = str(refusal)
        else:
            candidates.append((LineCandidate if shape.line else Candidate)(own, shape, cost))
    if not candidates:
        raise BadInput(". Or: ".join(refusals.values()))
    present = {each.shape.arch for each in candidates}
    return candidates, {arch: reason for arch, reason in refusals.items() if arch not in present}


@lru_cache(maxsize=4)
def forecast(blueprint: Blueprint, target: Target) -> Candidate:
    """The estimates for a blueprint on a part."""
    return replace(weigh(Job.of(blueprint, target), [blueprint.shape])[0][0], made=blueprint)


@lru_cache(maxsize=4)
def encoder_shape(blueprint: Blueprint, wish: Wish | None = None) -> EncoderShape:
    """The blueprint's own, or else the one that the planner would put beside its decoder."""
    if blueprint.encoder:
        return blueprint.encoder
    job = replace(Job.of(blueprint, blueprint.target or DEFAULT_TARGET), encoder=wish or Wish())
    encoder = weigh(job, [blueprint.shape])[0][0].encoder
    assert encoder
    return encoder.shape


def encoder_of(blueprint: Blueprint) -> EncoderDesign:
    """The encoder that has that shape."""
    return EncoderDesign(Task.of(blueprint), encoder_shape(blueprint), blueprint.top)
