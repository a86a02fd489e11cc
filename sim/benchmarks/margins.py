"""How near the default arithmetic comes to sum-product over GF(p), and on the standards' codes."""

import math
from typing import Any

from treeldpc.boards.decision import design_decoder
from treeldpc.codes import load_code
from treeldpc.golden import FloatingDesign

from ..montecarlo.floors import own_errors
from ..montecarlo.loss import Gauge, level_at, yardsticks
from ..montecarlo.tally import Stop
from ..montecarlo.workers import local_workers
from .store import Figures

_STANDARD_FER, _FLOOR_DB, _FLOOR_FRAMES = 1e-3, 1.0, 300_000
_LONG = (
    10_000  # the curve of a code of so many columns is steep, so it is measured in finer steps and with fewer errors
)
_ERRORS, _STEP_DB = {False: 50, True: 12}, {False: 0.25, True: 0.125}


def field_margin(name: str, field: int, fer: float, errors: int, share: float) -> Figures:
    """Where the default design has `fer`, and what the yardsticks have at the crossover of which that is `share`."""
    design = design_decoder(load_code(name), field=field).design
    with local_workers() as pool:
        own = level_at(Gauge(design, pool, axis="crossover").crossing(fer, errors).value, "crossover")
        stop, harder = Stop(errors, math.ceil(errors / fer)), float(f"{own / share:.4g}")
        rates = {
            each.schedule: Gauge(each, pool, axis="crossover").point(harder, stop).fer
            for each in yardsticks(design.code, field)
        }
    figures: Figures = {"code": name, "n": design.code.n, "k": design.encoder.k, "field": field, "fer": fer}
    figures |= {"llr_bits": design.arithmetic.llr_bits, "message_bits": design.arithmetic.message_bits}
    figures |= {"errors": errors, "crossover": own, "harder": harder, "fingerprint": design.fingerprint}
    return figures | rates | {"lead": min(rates.values()) / fer}


def standard_loss(core: str, name: str, rows: int, lanes: int, iterations: int, **given: Any) -> Figures:
    """The loss of one of a core's codes against layered sum-product, and its errors well beyond the waterfall."""
    source = load_code(core) if core == name else core
    blueprint = design_decoder(source, arch="block", lanes=lanes, max_iterations=iterations, **given)
    design = blueprint.design_for([code.name for code in blueprint.codes].index(name), rows)
    code, reference = design.code, FloatingDesign(design.code, "sum-product", "layered", iterations)
    is_long = code.n > _LONG
    with local_workers() as pool:
        own, best = (
            Gauge(each, pool, step_db=_STEP_DB[is_long]).crossing(_STANDARD_FER, _ERRORS[is_long])
            for each in (design, reference)
        )
        figures: Figures = {"code": code.name, "n": code.n, "rate": code.rate, "fingerprint": design.fingerprint}
        tally, floor = own_errors(design, round(own.value + _FLOOR_DB, 2), Stop(20, _FLOOR_FRAMES), pool)
    figures |= {"floor_errors": tally.frame_errors, "floor_frames": tally.frames, "own_floor_errors": floor}
    figures |= {"llr_bits": design.arithmetic.llr_bits, "message_bits": design.arithmetic.message_bits}
    return figures | {"reference_db": best.value, "loss_db": (own - best).value, "error_db": (own - best).error}
