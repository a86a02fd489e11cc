"""Counting a core's clocks in RTL simulation, with frames sent back to back through its ports."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from treeldpc.boards.flow.steps import cached, content_key
from treeldpc.common.errors import CheckFailed
from treeldpc.common.progress import step
from treeldpc.golden import awgn_llrs, quantize, random_codewords
from treeldpc.hdl.blueprint import Blueprint
from treeldpc.hdl.output.stored import VERILOG

from ..rtl.driver import Streamed, stream_frames

FIXED_ITERATIONS = 10
LONG_ITERATIONS = 100

_METHOD = 1  # part of the cache key: raise it when the counting changes
_MOST_FRAMES = 2521  # 2,520 intervals are whole rounds of a core that interleaves up to 10 frames
_NOISY_CLOCKS = 1_000_000
_FIXED_CLOCKS = 60_000


@dataclass(frozen=True)
class Cycles:
    """Clocks a frame are sustained ones. A latency runs from the first beat into an empty core to the last beat out."""

    frames: int
    mean_iterations: float
    per_frame: float
    latency: int
    """Of a frame without noise, which stops as early as any can."""
    per_fixed_frame: float
    fixed_latency: int
    """These two are for FIXED_ITERATIONS without early stop."""
    edge_updates_per_clock: float
    """Over LONG_ITERATIONS, where loading and unloading hardly count."""


def count_cycles(folder: Path, blueprint: Blueprint, ebn0_db: float, frames: int | None = None) -> Cycles:
    """Simulate the folder's decoder.v on random codewords. Raises CheckFailed if it disagrees with the model."""
    count = frames or _frames(blueprint, 2, _NOISY_CLOCKS, fewest=20)
    verilog = (folder / VERILOG).read_bytes()
    key = content_key(_METHOD, verilog, blueprint.design.fingerprint, blueprint.shape, ebn0_db, count)

    def make() -> dict[str, Any]:
        with step(f"Counting clocks over {count:,} frames at {ebn0_db:g} dB"):
            return asdict(_count(folder, blueprint, ebn0_db, count))

    return Cycles(**cached(folder / "measure" / f"cycles-{ebn0_db:g}dB.stamp", key, [], make))


def _count(folder: Path, blueprint: Blueprint, ebn0_db: float, count: int) -> Cycles:
    from ..kernels.fixed import FixedDecoder  # imports Numba, which a cached count does not need

    design, code = blueprint.design, blueprint.design.code
    model = FixedDecoder(design)
    rng = np.random.default_rng(1)

    def simulate(frames: int, limit: int) -> Streamed:
        words = random_codewords(code, frames, rng)
        llrs = quantize(awgn_llrs(code, words, ebn0_db, rng), design.arithmetic)
        llrs[0] = np.where(words[0], -127, 127)
        streamed = stream_frames(folder, blueprint, llrs, limit, early_stop=not limit)
        expected = model.decode(llrs, limit, not limit).only(blueprint.output_columns)
        if not all(
            np.array_equal(getattr(streamed.decoded, part), getattr(expected, part)) for part in expected._fields
        ):
            raise CheckFailed(
                f"{folder / VERILOG} disagrees with the model; `treeldpc cosim` on its folder shows where"
            )
        return streamed

    noisy = simulate(count + 1, 0)  # the first frame, which has no noise, only starts the clock
    fixed, long = (
        simulate(_frames(blueprint, limit, _FIXED_CLOCKS, fewest=3), limit)
        for limit in (FIXED_ITERATIONS, LONG_ITERATIONS)
    )
    return Cycles(
        frames=count,
        mean_iterations=float(noisy.decoded.iterations[1:].mean()),
        per_frame=_interval(noisy),
        latency=noisy.latency,
        per_fixed_frame=_interval(fixed),
        fixed_latency=fixed.latency,
        edge_updates_per_clock=code.edges * LONG_ITERATIONS / _interval(long),
    )


def _frames(blueprint: Blueprint, iterations: int, clocks: int, fewest: int) -> int:
    """About as many frames as take that many clocks."""
    each = max(iterations * blueprint.design.schedule.period, blueprint.beats)
    return min(_MOST_FRAMES, max(fewest, clocks // each))


def _interval(streamed: Streamed) -> float:
    """The mean clocks from the end of one frame to the end of the next."""
    return float(np.diff(streamed.last_out).mean())
