"""A long comparison of a folder's decoder.v with the model, through the compiled driver."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from treeldpc.common.errors import CheckFailed
from treeldpc.common.processes import terminable
from treeldpc.common.progress import step
from treeldpc.golden import Decoded, Design, awgn_llrs, decode, quantize, random_codewords
from treeldpc.hdl.blueprint import Blueprint

from ..kernels.fixed import FixedDecoder
from ..montecarlo.workers import usable_cores
from .driver import Driver
from .gates import suits_gates

DEFAULT_FRAMES = 1_000_000
SIMULATORS = ("verilator", "gates")
_BATCH_LLRS = {"verilator": 3_000_000, "gates": 50_000_000}  # each copy of the gates should get many frames
_MOST_BATCH_FRAMES = 250_000
_CHUNK_LLRS = 100_000  # of noise at a time, which fits the cache
_SPOT_CHECKS = 100  # frames of each batch, or fewer of a long code
_SPOT_EDGES = 2_000_000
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

    def add(self, batch: "Soak") -> None:
        for count in ("frames", "mismatches", "cycles", "unconverged", "spot_checked"):
            setattr(self, count, getattr(self, count) + getattr(batch, count))
        self.difference = self.difference or batch.difference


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
    """
    simulator = simulator or ("gates" if suits_gates(blueprint, frames) else "verilator")
    driver, result = Driver(folder, blueprint, frames, gates=simulator == "gates"), Soak(simulator=simulator)
    size = min(max(1, _BATCH_LLRS[simulator] // blueprint.design.code.n), _MOST_BATCH_FRAMES)
    workers, dealt = workers or usable_cores(), 0
    running: deque[Future[Soak]] = deque()
    progress = step("Soaking", lambda: f"({result.frames:,} of {frames:,})")
    with progress, threadpool_limits(1), ThreadPoolExecutor(workers) as pool, terminable():
        while result.frames < frames and not result.mismatches:
            while dealt < frames and len(running) < workers:
                running.append(pool.submit(_batch, driver, blueprint, range(dealt, min(dealt + size, frames)), seed))
                dealt += size
            result.add(running.popleft().result())
    return result


def _batch(driver: Driver, blueprint: Blueprint, frames: range, seed: int) -> Soak:
    design, rng = blueprint.design, np.random.default_rng([seed, frames.start])
    inputs = _inputs(design, len(frames), rng)
    compiled = FixedDecoder(design).decode(*inputs)
    sample = rng.permutation(len(frames))[: min(_SPOT_CHECKS, 1 + _SPOT_EDGES // design.code.edges)]
    plain = decode(design, *(values[sample] for values in inputs))
    if _differing(plain, Decoded._make(values[sample] for values in compiled)).size:
        raise CheckFailed("the compiled model differs from the plain one; please report this design and seed")

    gaps, stalls = rng.choice(_PAUSES), rng.choice(_PAUSES[1:])
    streamed = driver.stream(*inputs, gaps=gaps, stalls=stalls, seed=int(rng.integers(2**62)))
    expected = compiled.only(blueprint.output_columns)
    wrong = _differing(streamed.decoded, expected)
    difference = f"frame {frames[wrong[0]]}: {_describe(streamed.decoded, expected, wrong[0])}" if wrong.size else ""
    return Soak(len(frames), len(wrong), streamed.cycles, int((~expected.converged).sum()), len(sample), difference)


def _inputs(design: Design, count: int, rng: np.random.Generator) -> tuple[NDArray, NDArray, NDArray]:
    """LLRs, limits and early stop. Most frames are as in use; a tenth are too noisy and have a limit of their own."""
    code, hard = design.code, rng.random(count) < 0.1
    ebn0_db = np.where(hard, rng.uniform(-1, 3, count), rng.uniform(3, 6, count))
    chunks = np.array_split(ebn0_db, min(count, 1 + count * code.n // _CHUNK_LLRS))
    noisy = (awgn_llrs(code, random_codewords(code, len(chunk), rng), chunk, rng) for chunk in chunks)
    llrs = np.concatenate([quantize(chunk, design.arithmetic) for chunk in noisy])
    return llrs, np.where(hard, rng.integers(1, 7, count), 0), ~hard | (rng.random(count) < 0.7)


def _differing(got: Decoded, wanted: Decoded) -> NDArray[np.intp]:
    wrong_status = (got.iterations != wanted.iterations) | (got.converged != wanted.converged)
    return np.flatnonzero(wrong_status | (got.bits != wanted.bits).any(axis=1))


def _describe(got: Decoded, wanted: Decoded, frame: int) -> str:
    return (
        f"{(got.bits[frame] != wanted.bits[frame]).sum()} bits differ; iterations and converged are "
        f"{got.iterations[frame]} and {got.converged[frame]:d}, "
        f"the model gives {wanted.iterations[frame]} and {wanted.converged[frame]:d}"
    )
