"""Any architecture, with bit flipping in front of it."""

from dataclasses import replace
from functools import lru_cache

from treeldpc.codes import Code
from treeldpc.golden import Arithmetic, Schedule
from treeldpc.golden.flipping import check_flippable

from ..arch.interface import Architecture, Timing
from ..blueprint import Blueprint, Layout, Shape
from ..cost.resources import Estimate
from . import cost
from .gateware.engine import FlippingEngine
from .stage import Stage, checked_stage, inner_blueprint, inner_shape


@lru_cache(maxsize=8)
def behind_flipping(architecture: Architecture) -> Architecture:
    """For shapes that have `flip_passes`. Its timing is that of frames which go on to min-sum."""

    @lru_cache(maxsize=64)
    def inner_estimate(code: Code, arithmetic: Arithmetic, shape: Shape, family: str, _symmetry: object) -> Estimate:
        return architecture.estimate(code, arithmetic, shape, family)

    def estimate(code: Code, arithmetic: Arithmetic, shape: Shape, family: str) -> Estimate:
        check_flippable(code, arithmetic)
        inner = inner_estimate(code, arithmetic, inner_shape(shape), family, code.symmetry)
        return cost.estimate(Stage(code, arithmetic, shape), inner, family)

    def schedule(code: Code, arithmetic: Arithmetic, shape: Shape) -> tuple[Schedule, Layout]:
        return architecture.schedule(code, arithmetic, inner_shape(shape))

    def engine(blueprint: Blueprint) -> FlippingEngine:
        return FlippingEngine(checked_stage(blueprint), architecture.engine(inner_blueprint(blueprint)))

    def timing(blueprint: Blueprint, stop_step: int) -> Timing:
        stage, inner = checked_stage(blueprint), architecture.timing(inner_blueprint(blueprint), stop_step)
        latency = inner.latency + stage.detour
        return Timing(latency, max(inner.interval, latency / (blueprint.shape.flip_window // stage.words)))

    def check(blueprint: Blueprint) -> object:
        return checked_stage(blueprint), architecture.check(inner_blueprint(blueprint))

    return replace(architecture, estimate=estimate, schedule=schedule, engine=engine, timing=timing, check=check)


def settled_timing(blueprint: Blueprint) -> Timing:
    """Of frames that flipping settles."""
    stage = checked_stage(blueprint)
    return Timing(stage.latency, stage.words)
