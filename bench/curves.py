"""Rows that follow a design's frame error rate far down, with the estimates of `ber --rare`."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

from treeldpc.common.processes import scratch_folder
from treeldpc.golden import Design
from treeldpc.golden.channel import EBN0, Axis
from treeldpc.hdl.plan.arithmetic import tried_channel
from treeldpc.sim.montecarlo.estimate import SAMPLING
from treeldpc.sim.montecarlo.workers import local_workers
from treeldpc.sim.studies.depth import deep_curve, level_for

from .keys import source_key
from .losses import ErrorRates
from .row import Figures, Setup
from .timing import run_treeldpc

DEPTH, RUNS = 1e-10, 4

_EFFORT = 1 / 4


@dataclass(frozen=True, kw_only=True)
class RareCurve(ErrorRates):
    """Down to `DEPTH`, in Gaussian noise or, over GF(p), on the symmetric channel."""

    runs: int = RUNS

    def measure(self, design: Design, setup: Setup) -> Figures:
        channel, started = tried_channel("", design.field), time.process_time()
        with local_workers() as pool:
            points = deep_curve(design, channel, DEPTH, self.runs, pool, effort=_EFFORT).estimated_points()
        return curve_figures(points, channel.axis) | {"cpu_seconds": time.process_time() - started}


class TimedCurve(ErrorRates):
    """The command itself, in a process of its own, after its design has been chosen once."""

    def measure(self, design: Design, setup: Setup) -> Figures:
        with scratch_folder() as scratch:
            output, usage = run_treeldpc(self.arguments(setup), scratch)
        return curve_figures(output["points"]) | usage

    def key(self, setup: Setup, figures: Figures) -> str:
        return source_key()


def curve_figures(points: Sequence[Figures], axis: Axis = EBN0) -> Figures:
    """Of points that come noisiest first. The class, method and interval are those of the first point below `DEPTH`."""
    figures: Figures = {f"at_1e{power}": level_for(points, axis, 10.0**-power) for power in (5, 8, 10, 13)}
    figures["curve"] = ", ".join(f"{point[axis.key]:g}: {point['fer']:.2e}" for point in points)
    figures["lowest_fer"] = min((point["fer"] for point in points if point["fer"]), default=None)
    if deep := next((point for point in points if 0 < point["fer"] < DEPTH), None):
        figures |= deep["classes"][0] | {"method": "sampling" if deep["method"] == SAMPLING else "splitting"}
        figures |= {name: deep[name] for name in ("fer", "fer_low", "fer_high")} | {"level": deep[axis.key]}
    return figures
