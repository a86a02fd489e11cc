"""A long comparison of a folder's decoder.v with the model, through the compiled driver."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from treeldpc.common.errors import BadInput, CheckFailed
from treeldpc.common.processes import terminable
from treeldpc.common.progress import step
from treeldpc.golden import Decoded, decode
from treeldpc.hdl.blueprint import Blueprint
from treeldpc.hdl.core.port_format import Ports
from treeldpc.kernels.fixed import FixedDecoder

from ..montecarlo.workers import usable_cores
from .driver import Driver
from .frames import noisy_llrs, random_words, syndromes_of
from .gates import suits_gates
from .line import LineRun, planned_level, run_line

DEFAULT_FRAMES = 1_000_000
SIMULATORS = ("verilator", "gates")
_BATCH_LLRS = {"verilator": 3_000_000, "gates": 50_000_000}  # each copy of the gates should get many frames
_MOST_BATCH_FRAMES = 250_000
_CHUNK_LLRS = 100_000  # of noise at a time, which fits the cache
_SPOT_CHECKS = 100  # frames of each batch, or fewer of a long code
_SPOT_EDGES = 2_000_000
_CALM = 20  # latencies between two fades
_PAUSES = (0.0, 0.01, 0.05, 0.2)  # chances, of which each batch draws one for its gaps and one for its stalls


@dataclass
class Soak:
    """`spot_checked` of the frames were decoded by the plain model as well as by the compiled one."""

    frames: int = 0
    mismatches: int = 0
    cycles: int = 0
    unconverged: int = 0
    spot_checked: int = 0
    difference: str = ""
    simulator: str = ""
    line: LineRun | None = None

    def add(self, batch: "Soak") -> None:
        for count in ("frames", "mismatches", "cycles", "unconverged", "spot_checked"):
            setattr(self, count, getattr(self, count) + getattr(batch, count))
        self.difference = self.difference or batch.difference
        self.line = batch.line and (self.line or LineRun()) + batch.line


def soak(
    folder: Path,
    blueprint: Blueprint,
    frames: int = DEFAULT_FRAMES,
    seed: int = 1,
    *,
    workers: int | None = None,
    simulator: str | None = None,
) -> Soak:
    """Stream noisy random codewords through the core under random stalls, until a batch has a mismatch.

    `simulator` is one of SIMULATORS, by default the quicker. The result does not depend on the number of `workers`.
    A core's codes alternate, a batch each. A core with a line rate gets its frames at that rate, through fades.
    """
    if blueprint.shape.line and simulator == "gates":
        raise BadInput("a line rate is simulated on one long stream, which the gates do not speed up; drop --simulator")
    simulator = simulator or ("gates" if suits_gates(blueprint, frames) else "verilator")
    driver, result = Driver(folder, blueprint, frames, gates=simulator == "gates"), Soak(simulator=simulator)
    codes = Ports(blueprint).codes
    workers, dealt, numbers = workers or usable_cores(), 0, cycle(range(codes))
    batch = partial(_paced_batch, planned_level(blueprint)) if blueprint.shape.line else _batch
    running: deque[Future[Soak]] = deque()
    progress = step("Soaking", lambda: f"({result.frames:,} of {frames:,})")
    with progress, threadpool_limits(1), ThreadPoolExecutor(workers) as pool, terminable():
        while result.frames < frames and not result.mismatches:
            while dealt < frames and len(running) < workers:
                ports = Ports(blueprint, next(numbers))
                fitting = _BATCH_LLRS[simulator] // ports.design.frame_llrs
                if line := blueprint.shape.line:
                    fitting = max(fitting, _CALM * line.frames_inside)
                size = max(1, min(fitting, _MOST_BATCH_FRAMES, frames // codes))
                running.append(pool.submit(batch, driver, ports, range(dealt, min(dealt + size, frames)), seed))
                dealt += size
            result.add(running.popleft().result())
    return result


def _batch(driver: Driver, ports: Ports, frames: range, seed: int) -> Soak:
    design, rng = ports.design, np.random.default_rng([seed, frames.start])
    *inputs, syndromes = _inputs(ports, len(frames), rng)
    compiled = FixedDecoder(design).decode(*inputs, syndromes=syndromes, soft=ports.is_soft)
    sample = rng.permutation(len(frames))[: min(_SPOT_CHECKS, 1 + _SPOT_EDGES // design.code.edges)]
    sampled = None if syndromes is None else syndromes[sample]
    plain = decode(design, *(values[sample] for values in inputs), syndromes=sampled)
    if plain.differs(compiled.of_frames(sample)).any():
        raise CheckFailed("the compiled model differs from the plain one; please report this design and seed")

    gaps, stalls, start = rng.choice(_PAUSES), rng.choice(_PAUSES[1:]), int(rng.integers(2**62))
    streamed = driver.stream(*inputs, syndromes=syndromes, number=ports.number, gaps=gaps, stalls=stalls, seed=start)
    got, expected = streamed.decoded, compiled.only(ports.columns)
    wrong = np.flatnonzero(got.differs(expected))
    difference = f"frame {frames[wrong[0]]}: {_describe(ports, got, expected, wrong[0])}" if wrong.size else ""
    return Soak(len(frames), len(wrong), streamed.cycles, int((~expected.converged).sum()), len(sample), difference)


def _paced_batch(ebn0_db: float, driver: Driver, _: Ports, frames: range, seed: int) -> Soak:
    run = run_line(driver, len(frames), ebn0_db, np.random.default_rng([seed, frames.start]), _CALM)
    difference = run.fault and f"from frame {frames.start} on, {run.fault}"
    return Soak(
        run.frames, run.mismatches + run.stalled_frames + run.late_frames, run.clocks, difference=difference, line=run
    )


def _inputs(ports: Ports, count: int, rng: np.random.Generator) -> tuple[NDArray, NDArray, NDArray, NDArray | None]:
    """LLRs, limits, early stop and syndromes. A tenth of the frames are too noisy and have a limit of their own."""
    hard = rng.random(count) < 0.1
    ebn0_db = np.where(hard, rng.uniform(-1, 3, count), rng.uniform(3, 6, count))
    chunks = np.array_split(ebn0_db, min(count, 1 + count * ports.design.frame_llrs // _CHUNK_LLRS))
    words = [random_words(ports, len(chunk), rng) for chunk in chunks]
    llrs = np.concatenate([noisy_llrs(ports, *pair, rng) for pair in zip(words, chunks, strict=True)])
    limits, early_stop = np.where(hard, rng.integers(1, 7, count), 0), ~hard | (rng.random(count) < 0.7)
    return llrs, limits, early_stop, syndromes_of(ports, np.concatenate(words))


def _describe(ports: Ports, got: Decoded, wanted: Decoded, frame: int) -> str:
    ours, theirs = got.results(), wanted.results()
    return (
        f"{(ours[ports.result][frame] != theirs[ports.result][frame]).sum()} {ports.result} differ; "
        f"the status is {ports.statuses(ours)[frame]:#x}, the model gives {ports.statuses(theirs)[frame]:#x}"
    )
