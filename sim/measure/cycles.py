"""Counting a core's clocks in RTL simulation, with frames sent back to back through its ports."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from treeldpc.common.cache import cached, content_key
from treeldpc.common.errors import BadInput, CheckFailed
from treeldpc.common.processes import scratch_folder
from treeldpc.common.progress import step
from treeldpc.golden import quantize
from treeldpc.golden.channel import AWGN, Link, channel_named, symmetric_llrs, unit_llrs
from treeldpc.golden.symbols import BYTE_MAX
from treeldpc.hdl.blueprint import Blueprint
from treeldpc.hdl.core.port_format import Ports
from treeldpc.hdl.output.stored import VERILOG
from treeldpc.hdl.plan.trial import planned_llrs

from ..rtl.bus import BusDriver, shimmed
from ..rtl.driver import Driver, Streamed
from ..rtl.frames import random_words, syndromes_of

FIXED_ITERATIONS = 10
LONG_ITERATIONS = 100

_METHOD = 1  # part of the cache key: raise it when the counting changes
_MOST_FRAMES = 2521  # 2,520 intervals are whole rounds of a core that interleaves up to 10 frames
_WINDOWS = 120  # of second tries, more, so that the filling of the first hardly counts
_MOST_COLUMNS = 5_000_000  # of all frames together
_NOISY_CLOCKS = 1_000_000
_SETTLING = 10  # times as many frames behind bit flipping, whose rate rests on the few that it leaves to min-sum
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
    """These two are for a fixed number of iterations, without early termination."""
    edge_updates_per_clock: float
    """Over LONG_ITERATIONS, where loading and unloading hardly count."""


def planned_link(blueprint: Blueprint, number: int, rows: int) -> Link:
    """One of the core's codes on the channel that it is designed for."""
    design = blueprint.design_for(number, rows)
    return Link(design.code, design.alphabet, channel_named(blueprint.channel or AWGN.name))


def count_cycles(
    folder: Path,
    blueprint: Blueprint,
    ebn0_db: float,
    frames: int | None = None,
    *,
    crossover: float | None = None,
    number: int = 0,
    rows: int = 0,
    iterations: int = FIXED_ITERATIONS,
) -> Cycles:
    """Simulate the folder's core, in any bus wrapper, on random words. Raises CheckFailed if the model disagrees.

    The channel is the design's. With a `crossover` it is the symmetric one, and `ebn0_db` is not used. `number` and
    `rows` choose among a core's codes. `iterations` is for the fixed figures.
    """
    if blueprint.shape.line:
        raise BadInput("a core with a line rate takes the same clocks for every frame; see `line` in design.json")
    ports = Ports(blueprint, number, rows)
    count = frames or _frames(ports, 2, _NOISY_CLOCKS * (_SETTLING if ports.design.flipping else 1), fewest=20)
    link = planned_link(blueprint, number, rows)
    channel = link.spell_like(ebn0_db) if crossover is None else f"crossover {crossover:g}"
    verilog = shimmed(folder, blueprint) if blueprint.bus_bits else (folder / VERILOG).read_bytes()
    key = content_key(_METHOD, verilog, ports.design.fingerprint, blueprint.shape, channel, count, iterations)

    def received(words: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        if crossover is None:
            return planned_llrs(link, words, ebn0_db, rng)
        return symmetric_llrs(link.code, words, crossover, rng, ports.design.field)

    def make() -> dict[str, Any]:
        with step(f"Counting clocks over {count:,} frames at {channel}"):
            return asdict(_count(folder, ports, received, count, iterations))

    name = f"cycles-{channel.replace(' ', '')}-{number}-{rows}-{iterations}.stamp"
    return Cycles(**cached(folder / "measure" / name, key, [], make))


def count_line(folder: Path, blueprint: Blueprint, frames: int | None = None) -> dict[str, int]:
    """A core's line rate and latency, and what a run at that rate found. Raises CheckFailed if it broke either."""
    line, verilog = blueprint.shape.line, (folder / VERILOG).read_bytes()
    assert line

    def make() -> dict[str, Any]:
        from ..rtl.line import try_line  # imports Numba

        if (run := try_line(folder, blueprint, frames=frames)).fault:
            raise CheckFailed(f"{folder / VERILOG}: {run.fault}; run `treeldpc gen` on its folder to write it again")
        return {"line_frames": run.frames, "longest_latency_cycles": run.longest_latency}

    key = content_key(_METHOD, verilog, blueprint.design.fingerprint, blueprint.shape, frames)
    found = cached(folder / "measure" / "line.stamp", key, [], make)
    return {"line_cycles_per_frame": line.clocks_per_frame, "line_latency_cycles": line.latency_clocks, **found}


def _count(folder: Path, ports: Ports, received: Callable[..., np.ndarray], count: int, iterations: int) -> Cycles:
    from treeldpc.kernels.fixed import FixedDecoder  # imports Numba, which a cached count does not need

    design, code, blueprint = ports.design, ports.design.code, ports.blueprint
    model = FixedDecoder(design)
    with scratch_folder() as work:
        driver = BusDriver(folder, blueprint, count, work) if blueprint.bus_bits else Driver(folder, blueprint, count)
    rng = np.random.default_rng(1)

    def simulate(frames: int, limit: int) -> Streamed:
        words = random_words(ports, frames, rng)
        llrs, syndromes = quantize(received(words, rng), design.input_arithmetic), syndromes_of(ports, words)
        llrs[0] = BYTE_MAX * unit_llrs(words[0], design.field)
        streamed = driver.stream(llrs, limit, not limit, syndromes=syndromes, number=ports.number, rows=ports.rows)
        expected = model.decode(llrs, limit, not limit, syndromes=syndromes, soft=ports.is_soft)
        if streamed.decoded.differs(expected.only(ports.columns)).any():
            raise CheckFailed(
                f"{folder / VERILOG} disagrees with the model; `treeldpc cosim` on its folder shows where"
            )
        return streamed

    noisy = simulate(count + 1, 0)  # the first frame, which has no noise, only starts the clock
    fixed, long = (
        simulate(_frames(ports, limit, _FIXED_CLOCKS, fewest=3), limit) for limit in (iterations, LONG_ITERATIONS)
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


def _frames(ports: Ports, iterations: int, clocks: int, fewest: int) -> int:
    """About as many frames as take that many clocks."""
    each = max(iterations * ports.design.schedule.period, ports.in_beats)
    most = _MOST_FRAMES + _WINDOWS * ports.blueprint.shape.retry_window
    return min(most, max(fewest, min(clocks // each, _MOST_COLUMNS // ports.design.code.n)))


def _interval(streamed: Streamed) -> float:
    """The mean clocks from the end of one frame to the end of the next."""
    return float(np.diff(streamed.last_out).mean())
