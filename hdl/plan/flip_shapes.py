"""The shapes with bit flipping that are worth weighing, given the min-sum cores that could stand behind it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from treeldpc.common.errors import BadInput
from treeldpc.common.integers import ceil_div
from treeldpc.golden.flipping import MAX_DEGREE, check_flippable

from ..blueprint import MAX_BEAT, NO_EXTRAS, Shape, check_reads
from ..flip.stage import FlipStage
from ..sizing.memories import power_of_two
from .clocks import worst_case
from .forecast import Candidate, weigh
from .job import Job

_FEWEST_CHECKS = 5  # of a bit; with fewer, a count of failed checks says too little
_USUAL_PASSES = range(2, 7)
_STEP = 1.2  # from one speed or one beat to the next
_ITERATIONS, _LATENCIES, _FRAMES = 2, 5, 16  # a window lasts so many latencies of so many iterations, or frames
_DEEPEST = 4096


def passes_to_weigh(job: Job, asked: int | None) -> Sequence[int]:
    """Unasked, flipping is weighed for a mean or a line rate, where it can pay. Raises BadInput if it cannot be had."""
    is_plain = job.extras == NO_EXTRAS and len(job.codes) == 1
    if asked is None:
        degrees = job.code.column_degrees
        may_pay = job.arithmetic.field == 2 and degrees.min() >= _FEWEST_CHECKS and degrees.max() <= MAX_DEGREE
        is_tunable = job.is_gaussian and not job.arithmetic.reads
        has_mean = job.goal.min_mbps or job.goal.line_mbps
        return _USUAL_PASSES if is_plain and may_pay and is_tunable and has_mean else ()
    if asked:
        check_flippable(job.code, job.arithmetic)
        check_reads(job.arithmetic, job.codes, job.syndrome_input, True)
        if not job.is_gaussian:
            raise BadInput(
                f"bit flipping is tuned for awgn, not {job.channel}; give --flip-passes 0, or drop --channel"
            )
        if not is_plain:
            raise BadInput(
                f"a core with bit flipping cannot have {str(job.extras) or 'several codes'}; drop --flip-passes"
            )
    return [asked] if asked else []


def with_flipping(cores: Sequence[Candidate], passes: Sequence[int], beat: int | None) -> list[Candidate]:
    """Stages in front of the best of these cores. `beat` is the ports', if it is given."""
    job, found = cores[0].job, []
    if beat:
        cores = weigh(job, list(dict.fromkeys(_dividing(core.shape, beat) for core in cores)))[0]
    for core in stepwise_faster(cores):
        for outer in [beat] if beat else _beats(job.code.n, core.shape.beat):
            for count in passes:
                shape = replace(core.shape, beat=outer, flip_passes=count, inner_beat=core.shape.beat)
                found.append(_windowed(core, shape))
    return found


def _dividing(shape: Shape, beat: int) -> Shape:
    return replace(shape, beat=next(each for each in range(min(shape.beat, beat), beat + 1) if beat % each == 0))


def stepwise_faster(cores: Sequence[Candidate]) -> list[Candidate]:
    """From the smallest up, each core that is a step faster than all before it."""
    kept: list[Candidate] = []
    for core in sorted(cores, key=lambda each: each.logic):
        if not kept or (core.cost.merit > _STEP * kept[-1].cost.merit and not core.shortfall):
            kept.append(core)
    return kept


def _beats(n: int, inner: int) -> Iterator[int]:
    """Multiples of min-sum's beat, each the least that moves a frame in a step fewer words."""
    words = ceil_div(n, MAX_BEAT // inner * inner)
    while True:
        beat = ceil_div(ceil_div(n, words), inner) * inner
        yield beat
        if beat == inner:
            return
        words = max(round(words * _STEP), ceil_div(n, beat - inner))


def _windowed(core: Candidate, shape: Shape) -> Candidate:
    """With a window that hides min-sum's latency, or a smaller one if only that has the block RAM."""
    job = core.job
    stage = FlipStage(job.code, job.arithmetic, shape)
    least = power_of_two(_FRAMES * stage.words)
    window = max(
        min(power_of_two(_LATENCIES * (worst_case(core.cycle_model, _ITERATIONS)[1] + stage.detour)), _DEEPEST), least
    )
    while True:
        candidate = weigh(job, [replace(shape, flip_window=window)])[0][0]
        if candidate.resources.brams <= job.most_brams or window == least:
            return candidate
        window //= 2
