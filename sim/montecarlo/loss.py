"""The Eb/N0 that a decoder needs for a frame error rate, and how much more that is than sum-product needs."""

import math

from treeldpc.common.errors import BadInput, CheckFailed
from treeldpc.golden import Design, FloatingDesign

from .simulation import AnyDesign, Simulation
from .sources import measure, software_source
from .tally import Stop, Tally
from .workers import local_workers

_STEP_DB = 0.25
_FIRST_STEP, _STEPS = 8, range(-80, 121)
_ROUGH_ERRORS = 10


def required_ebn0(
    design: AnyDesign, fer: float = 1e-2, *, frame_errors: int = 400, seed: int = 1, workers: int | None = None
) -> float:
    """Interpolates between the two points, a quarter of a dB apart, whose frame error rates lie either side of `fer`.

    Each has `frame_errors` errors, or the frames that would give twice as many at `fer`.
    """
    if not 0 < fer < 1 or frame_errors < 1:
        raise BadInput(f"the frame error rate must be between 0 and 1 and the errors 1 or more: {fer}, {frame_errors}")
    tallies: dict[int, Tally] = {}
    with local_workers(workers) as pool:
        source = software_source(Simulation(design, seed=seed), pool)

        def too_noisy(step: int, errors: int) -> bool:
            if step not in _STEPS:
                raise CheckFailed(
                    f"the frame error rate of {design.code.name} does not cross {fer:g} between "
                    f"{_STEPS[0] * _STEP_DB:g} and {_STEPS[-1] * _STEP_DB:g} dB; choose another rate or decoder"
                )
            stop = Stop(errors, math.ceil(2 * errors / fer))
            tallies[step] = measure(source, step * _STEP_DB, stop, tallies.get(step))
            return tallies[step].fer > fer

        step = _FIRST_STEP
        for stride, errors in ((4, _ROUGH_ERRORS), (1, _ROUGH_ERRORS), (1, frame_errors)):
            while not too_noisy(step, errors):
                step -= stride
            while too_noisy(step + stride, errors):
                step += stride
    above, below = tallies[step].fer, tallies[step + 1].fer or min(fer, 0.5 / tallies[step + 1].frames)
    return (step + math.log(above / fer) / math.log(above / below)) * _STEP_DB


def sum_product_for(design: Design) -> FloatingDesign:
    """The yardstick: flooding sum-product with the same iteration limit."""
    return FloatingDesign(design.code, max_iterations=design.max_iterations)


def loss_db(
    design: Design, fer: float = 1e-2, *, frame_errors: int = 400, seed: int = 1, workers: int | None = None
) -> float:
    """How much more Eb/N0 `design` needs for `fer` than flooding sum-product with the same iteration limit."""
    own, best = (
        required_ebn0(decoder, fer, frame_errors=frame_errors, seed=seed, workers=workers)
        for decoder in (design, sum_product_for(design))
    )
    return own - best
