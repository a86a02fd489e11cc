"""Turning a seed into a design. A new design option joins the sweep by a line in one of the functions of `_DRAWS`."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from treeldpc.boards import design_decoder
from treeldpc.boards.catalog import BOARDS
from treeldpc.codes import Code
from treeldpc.common.errors import BadInput, CheckFailed
from treeldpc.families import DEFAULT_DEVICE
from treeldpc.golden.arithmetic import FIELDS, MAX_NEAR_TIE
from treeldpc.hdl.blueprint import OUTPUTS, SOFT_OUTPUTS, Blueprint
from treeldpc.hdl.interface import BUS_WIDTHS
from treeldpc.hdl.plan.forecast import estimate_of
from treeldpc.hdl.registry import ARCHITECTURES, architecture_of, find_architecture

from .matrices import draw_code, draw_other_codes

_SHARES = {None: 3, "block": 8, "ring": 4}  # of the seeds, where not 2; None leaves the architecture to the planner
_SMALL_LUTS, _SMALL_EDGES, _LARGEST = 1400, 70, 12  # a core takes time in proportion, so most are near the smallest
_DEFAULT_EVERY = 200  # seeds, of which one gives the planner no option at all
_LINE_EVERY, _LINE_LUTS = 12, 1000  # seeds, of which one gets a line rate; left to chance, nearly all are refused
_TRIES = 2000

Options = dict[str, Any]


class Drawn(NamedTuple):
    """A blueprint, and what `design_decoder` was given for it."""

    code: Code
    options: Options
    blueprint: Blueprint

    def __str__(self) -> str:
        shown = self.options | {"also": [code.name for code in self.options.get("also", ())]}
        given = " ".join(f"{name}={value}" for name, value in shown.items() if value != [])
        return f"{self.code.name} (n = {self.code.n}) {given} -> {self.blueprint.shape}"


def draw_design(seed: int) -> Drawn:
    """The seed's architecture and field, with the first code and options that the planner does not refuse."""
    rng = np.random.default_rng(seed)
    arch = _pick(rng, [name for name in (None, *ARCHITECTURES) for _ in range(_SHARES.get(name, 2))])
    size, is_default = min(1 + rng.pareto(1.7), _LARGEST), seed % _DEFAULT_EVERY == _DEFAULT_EVERY - 1
    fixed: Options = {"arch": arch} if arch else {}
    if not is_default and (field := _sometimes(rng, _chance(0.25, fixed, "any_field"), [3, 3, 3, 5, *FIELDS])):
        fixed["field"] = field
    most_luts = _SMALL_LUTS * size * (fixed.get("field", 2) - 1) ** 1.5  # or hardly any core over GF(p) would be kept
    if seed % _LINE_EVERY == _LINE_EVERY // 2 and "field" not in fixed:
        fixed["line_mbps"], most_luts = _magnitude(rng.spawn(1)[0], 1, 2, 60), most_luts + _LINE_LUTS
    for _ in range(_TRIES):
        with suppress(BadInput, CheckFailed):
            code = draw_code(rng)
            if code.edges > _SMALL_EDGES * size**1.5:
                continue
            options = {} if is_default else draw_options(rng, code, fixed)
            is_searched = "arch" not in options or options.get("flip_passes")  # which takes runs of the model
            if is_searched and code.edges > _SMALL_EDGES * size**0.5:
                continue
            blueprint = design_decoder(code, **options)
            architecture_of(blueprint.shape).check(blueprint)  # some designs are refused only when they are built
            luts = estimate_of(blueprint, DEFAULT_DEVICE.family).resources.luts / most_luts
            if luts <= 4 if is_searched else 0.2 <= luts <= 1:
                return Drawn(code, options, blueprint)
    raise CheckFailed(f"the planner refused {_TRIES:,} draws of the architecture {arch}")


def draw_options(rng: Generator, code: Code, fixed: Options) -> Options:
    """Keywords for `design_decoder`. They need not go together, since only the planner knows which do."""
    options = dict(fixed)
    for draw in _DRAWS:
        options |= {name: value for name, value in draw(rng, code, options).items() if value is not None}
    return options


def _pick(rng: Generator, values: Sequence[Any]) -> Any:
    return values[int(rng.integers(len(values)))]


def _sometimes(rng: Generator, chance: float, values: Sequence[Any]) -> Any:
    return _pick(rng, values) if rng.random() < chance else None


def _magnitude(rng: Generator, chance: float, low: float, high: float) -> float | None:
    return float(f"{low * (high / low) ** rng.random():.2g}") if rng.random() < chance else None


def _chance(chance: float, options: Options, ability: str) -> float:
    """0 if the architecture lacks this attribute, which spares the planner a refusal."""
    return chance if "arch" not in options or getattr(ARCHITECTURES[options["arch"]], ability) else 0


def _features(rng: Generator, code: Code, options: Options) -> Options:
    is_plain = rng.random() >= _chance(0.7, options, "with_extras")
    return {
        "also": draw_other_codes(rng, code) if rng.random() < _chance(0.4, options, "with_codes") else None,
        "emit": _sometimes(rng, 0.6, [each for each in OUTPUTS if not (is_plain and each in SOFT_OUTPUTS)]),
        "syndrome_input": _sometimes(rng, 0 if is_plain else 0.4, [True]),
        "flip_passes": _sometimes(rng, 0.07, range(5)),
        "max_iterations": _sometimes(rng, 0.98, [1, 2, 2, 3, 4]),
        "board": _sometimes(rng, 0.4, sorted(BOARDS)),
        "name": _sometimes(rng, 0.1, ["my_core"]),
    }


def _arithmetic(rng: Generator, _: Code, options: Options) -> Options:
    """Given in full, since the planner takes seconds to choose it."""
    llr_bits = _pick(rng, [2, 3, 4, 4, 5, 6, 7, 8])
    return {
        "llr_bits": llr_bits,
        "llr_shift": _sometimes(rng, 0.15, [1, 2, 2, 3]),
        "llr_scale": 2.0 ** (llr_bits - 4),
        "message_bits": _pick(rng, [2, 3, 3, 4, 4, 5, 6, 7, 8]),
        "scale": _pick(rng, [0.375, 0.5, 0.7, 0.8125, 1]),
        "offset": _sometimes(rng, 0.5, [0, 0.25, 0.6]),
        "near_tie": _sometimes(rng, _chance(0.4, options, "near_ties"), range(MAX_NEAR_TIE + 1)),
    }


def _shape(rng: Generator, code: Code, options: Options) -> Options:
    """Parts of one of the shapes that the architecture offers, and often a beat that it would not choose."""
    beat = _sometimes(rng, 0.6, [1, 2, 3, 4, 8, int(rng.integers(1, 20)), int(rng.integers(1, min(code.n, 60) + 3))])
    if "arch" not in options:
        return {"beat": beat if rng.random() < 0.3 else None}
    architecture = find_architecture(options["arch"], (code, *options.get("also", ())))
    shapes, variant = architecture.shapes(code, None), _pick(rng, architecture.variants)
    shapes = [each for each in shapes if each.variant == variant] or shapes
    shape = max(_pick(rng, shapes), _pick(rng, shapes), key=lambda each: each.lanes)
    given = {"lanes": shape.lanes, "variant": shape.variant, "turns": shape.turns, "beat": beat or shape.beat}
    return {name: _sometimes(rng, 0.98, [value]) for name, value in given.items()}


def _goal(rng: Generator, _: Code, options: Options) -> Options:
    chance = 0.03 if "arch" in options else 0.35
    return {
        "guaranteed_mbps": _magnitude(rng, 2 * chance, 2, 500),
        "max_latency_us": _magnitude(rng, chance, 0.3, 30),
        "min_mbps": _magnitude(rng, chance / 3, 5, 1000),
        "at_ebn0": _sometimes(rng, 0.95, [5, 7, 9, 9]),  # spares the planner a search for its own
        "max_luts": _sometimes(rng, chance, [1000, 2000, 4000]),
        "max_ffs": _sometimes(rng, chance / 2, [1000, 2000, 4000]),
        "max_brams": _sometimes(rng, chance / 2, [0, 2, 8]),
    }


def _input(rng: Generator, code: Code, options: Options) -> Options:
    """From a generator of its own, so that the other draws of a seed do not depend on these."""
    own, channels = rng.spawn(1)[0], ["awgn", "symmetric", "erasure", "rayleigh", "qam16"]
    return {"input_bits": _sometimes(own, 0.15, [1, 2, 3]), "channel": _sometimes(own, 0.05, channels)}


def _interface(rng: Generator, code: Code, options: Options) -> Options:
    """From a generator of its own too."""
    own = rng.spawn(1)[0]
    return {
        "omit_punctured": _sometimes(own, 0.6 if code.punctured else 0.1, [True]),
        "auto_gain": _sometimes(own, 0.2, [True]),
        "bus_bits": _sometimes(own, 0.15, BUS_WIDTHS[:6]),
    }


def _line(rng: Generator, _: Code, options: Options) -> Options:
    own = rng.spawn(1)[0]
    line_mbps = _magnitude(own, 0.15, 3, 500)
    latency = {"max_latency_us": _magnitude(own, 0.5, 0.5, 20)} if line_mbps else {}
    return {"line_mbps": line_mbps, "clock": _sometimes(own, 0.5 if line_mbps else 0.1, [50, 100.5]), **latency}


def _retries(rng: Generator, code: Code, options: Options) -> Options:
    """From a generator of its own too, with a limit that has room for several tries. Some leave it to the planner."""
    own = rng.spawn(1)[0]
    if own.random() < 0.15:
        return {"retries": _pick(own, [1, 2, 3, 6, 9]), "max_iterations": _pick(own, [2, 4, 8, 12])}
    return {"retries": _sometimes(own, 0.9, [0])}


def _encoder(rng: Generator, code: Code, options: Options) -> Options:
    """From a generator of its own too."""
    own = rng.spawn(1)[0]
    return {
        "encoder": _sometimes(own, 0.2, [True]),
        "encoder_beat": _sometimes(own, 0.15, [1, 3, 8, int(own.integers(1, code.n + 3))]),
        "encoder_lanes": _sometimes(own, 0.2, [1, 1, 2, 3, 4, 5]),
    }


def _copies(rng: Generator, code: Code, options: Options) -> Options:
    """From a generator of its own too. A ring may also get one more lane for each orbit, and so often a gap."""
    own = rng.spawn(1)[0]
    more = len(code.symmetry.rows) if code.symmetry and options.get("arch") == "ring" and "lanes" in options else 0
    return {
        "copies": _sometimes(own, _chance(0.2, options, "can_be_copied"), [1, 2, 2, 2, 3, 4]),
        "lanes": _sometimes(own, 0.3, [options["lanes"] + more]) if more else None,
    }


_DRAWS = (_features, _arithmetic, _shape, _goal, _input, _interface, _line, _retries, _encoder, _copies)
