"""Holding a core with a line rate to its promise: frames come at that rate, through fades and pure noise."""

from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from treeldpc.common.progress import step
from treeldpc.golden.deadline import as_reported
from treeldpc.golden.design import MAX_ITERATIONS
from treeldpc.hdl.blueprint import Blueprint
from treeldpc.hdl.plan.job import Job
from treeldpc.hdl.target import DEFAULT_TARGET
from treeldpc.kernels.fixed import FixedDecoder

from .bus import BusDriver
from .driver import Driver
from .frames import noisy_llrs, random_words

_FADES_DB = (60, 1, 3, 60, 0.5, 2, 0)  # 60 leaves pure noise; in the last, no frame may stop early
_LONGEST_FADE = 3  # latencies
_CHUNK_LLRS = 100_000  # of noise at a time, which fits the cache


@dataclass(frozen=True)
class LineRun:
    """A frame is calm if it came a latency or more after the last fade. The counts from `calm_frames` on are of those.

    `errors` are wrong frames, and `plain_errors` those that the same core would have had without a deadline.
    """

    frames: int = 0
    clocks: int = 0
    fades: int = 0
    stalled_frames: int = 0
    late_frames: int = 0
    mismatches: int = 0
    cut_frames: int = 0
    calm_frames: int = 0
    calm_cut_frames: int = 0
    errors: int = 0
    plain_errors: int = 0
    longest_latency: int = 0

    def __add__(self, other: "LineRun") -> "LineRun":
        sums = LineRun(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))
        return replace(sums, longest_latency=max(self.longest_latency, other.longest_latency))

    @property
    def fault(self) -> str:
        """What breaks the promise, in words; empty if nothing does."""
        counts = {"were stalled": self.stalled_frames, "left late": self.late_frames}
        counts["differ from the model"] = self.mismatches
        faults = " and ".join(f"{count:,} {what}" for what, count in counts.items() if count)
        return faults and f"of {self.frames:,} frames at the line rate, {faults}"

    def __str__(self) -> str:
        return self.fault or (
            f"{self.frames:,} frames at the line rate, with {self.fades:,} fades: no beat stalled, the longest latency "
            f"was {self.longest_latency:,} clocks, and {self.cut_frames:,} were cut short, {self.calm_cut_frames:,} of "
            "them a latency or more after a fade"
        )


class _Weather(NamedTuple):
    loss_db: NDArray[np.float64]
    endless: NDArray[np.bool_]
    calm: NDArray[np.bool_]
    fades: int


def short_run(blueprint: Blueprint) -> int:
    """About the frames that meet each kind of fade, if a latency of calm lies between them."""
    assert blueprint.shape.line
    return len(_FADES_DB) * (_LONGEST_FADE + 1) * blueprint.shape.line.frames_inside


def planned_level(blueprint: Blueprint) -> float:
    """The Eb/N0 at which the core is to lose nothing."""
    return Job.of(blueprint, DEFAULT_TARGET).ebn0_db(blueprint.design.code)


def try_line(folder: Path, blueprint: Blueprint, seed: int = 1, frames: int | None = None) -> LineRun:
    """A short run of the folder's decoder.v, on the channel that it was planned for."""
    frames = frames or short_run(blueprint)
    with step(f"Sending {frames:,} frames at the line rate"):
        return run_line(
            Driver(folder, blueprint, frames), frames, planned_level(blueprint), np.random.default_rng(seed)
        )


def run_line(
    driver: Driver | BusDriver, frames: int, ebn0_db: float, rng: np.random.Generator, calm: int = 1
) -> LineRun:
    """Send random codewords exactly a period apart, to a ready sink. `calm` latencies of calm lie between two fades."""
    ports, blueprint = driver.ports, driver.ports.blueprint
    line, design = blueprint.shape.line, blueprint.design
    assert line
    weather = _weather(frames, line.frames_inside, calm, rng)
    chunks = np.array_split(weather.loss_db, min(frames, 1 + frames * design.frame_llrs // _CHUNK_LLRS))
    words = [random_words(ports, len(chunk), rng) for chunk in chunks]
    llrs = np.concatenate(
        [
            noisy_llrs(ports, sent, ebn0_db - loss, rng, 10 ** (loss[:, None] / 20))
            for sent, loss in zip(words, chunks, strict=True)
        ]
    )
    options = np.where(weather.endless, MAX_ITERATIONS, 0), ~weather.endless
    streamed = driver.stream(llrs, *options, period=line.clocks_per_frame, seed=int(rng.integers(2**62)))

    model, got, sent = FixedDecoder(design).decode, streamed.decoded, np.concatenate(words)[:, ports.columns]
    whole = model(llrs, *options)
    expected = as_reported(design, llrs, whole, got, *options, decoder=model).only(ports.columns)
    latencies = streamed.last_out - np.arange(frames) * line.clocks_per_frame + 1
    assert got.cut is not None
    counts = (
        streamed.last_in != np.arange(frames) * line.clocks_per_frame + ports.in_beats - 1,
        latencies > line.latency_clocks,
        got.differs(expected),
        got.cut,
        weather.calm,
        weather.calm & got.cut,
        *(weather.calm & (each.bits != sent).any(axis=1) for each in (got, whole.only(ports.columns))),
    )
    run = LineRun(frames, streamed.cycles, weather.fades, *(int(count.sum()) for count in counts))
    return replace(run, longest_latency=int(latencies.max()))


def _weather(frames: int, inside: int, calm: int, rng: np.random.Generator) -> _Weather:
    """The signal fades while the noise stays. A fade lasts from one frame to a few latencies."""
    loss_db, endless, is_calm = np.zeros(frames), np.zeros(frames, bool), np.ones(frames, bool)
    start, fades, kind = min(inside, frames // 4), 0, int(rng.integers(len(_FADES_DB)))
    while start < frames:
        end, depth = start + int(rng.integers(_LONGEST_FADE * inside)) + 1, _FADES_DB[(kind + fades) % len(_FADES_DB)]
        loss_db[start:end], endless[start:end], is_calm[start : end + inside] = depth, not depth, False
        start, fades = end + (calm + 1) * inside, fades + 1
    return _Weather(loss_db, endless, is_calm, fades)
