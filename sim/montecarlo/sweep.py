"""Measuring a curve point by point, into a file that a later run carries on from."""

import fcntl
import hashlib
import math
import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from treeldpc.common.errors import BadInput
from treeldpc.golden import Design

from .results import Curve, check_suffix, read_curve, write_curve
from .simulation import AnyDesign, Simulation
from .sources import Source, measure, software_source
from .tally import Stop, Tally
from .workers import local_workers

MAX_EBN0_DB = 100


def new_curve(simulation: Simulation, *, on_board: bool = False) -> Curve:
    """An empty curve that describes a simulation."""
    design, code = simulation.design, simulation.design.code
    if isinstance(design, Design):
        decoder = {"decoder": "fixed", **design.arithmetic.settings, "fingerprint": design.fingerprint}
    else:
        decoder = {"decoder": design.rule, "schedule": design.schedule, "scale": design.scale, "offset": design.offset}
    facts = {
        "n": code.n,
        "k": simulation.encoder.k,
        "field": simulation.field,
        "channel": "awgn" if simulation.axis == "ebn0" else "symmetric",
        **decoder,
        "max_iterations": design.max_iterations,
        "seed": simulation.seed,
        "source": "board" if on_board else "software",
        **({"syndromes": True} if simulation.syndromes else {}),
    }
    identity = hashlib.sha256(repr((code.digest, sorted(facts.items()))).encode()).hexdigest()
    label = f"{code.name}, {_decoder_label(design)}, {design.max_iterations} iterations"
    label += ", to a syndrome" * simulation.syndromes + ", on a board" * on_board
    return Curve({"label": label, "code": code.name, **facts, "identity": identity})


def _decoder_label(design: AnyDesign) -> str:
    if isinstance(design, Design):
        widths = f"{design.arithmetic.llr_bits}-bit LLRs, {design.arithmetic.message_bits}-bit messages"
        flips = f", {design.flipping.passes} passes of flipping" if design.flipping else ""
        return f"GF({design.field}), " * (design.field > 2) + widths + flips
    words = [design.schedule, f"{design.field}-ary" * (design.field > 2), design.rule]
    words += [f"x {design.scale:g}" * (design.scale != 1), f"- {design.offset:g}" * (design.offset != 0)]
    return " ".join(filter(None, words))


def resume(curve: Curve, path: Path) -> None:
    """Take over the counts in `path`, if it exists. A file that holds anything else is refused."""
    check_suffix(path)
    curve.tallies, curve.joins_file = _stored(curve, path), True


def _stored(curve: Curve, path: Path) -> dict[float, Tally]:
    if not path.is_file() or not path.stat().st_size:
        return {}
    try:
        stored = read_curve(path)
    except BadInput as error:
        raise BadInput(f"{error}, or another output file, or replace it with --fresh") from error
    if stored.setup["identity"] != curve.setup["identity"]:
        raise BadInput(
            f"{path} holds results for another code, decoder, channel or seed ({stored.setup['label']}); "
            "choose another output file, or replace it with --fresh"
        )
    return stored.tallies


def save(curve: Curve, path: Path) -> None:
    """Write the curve, and keep what other runs have put in its file meanwhile.

    All runs send the same frames, so of two counts at one level the longer holds the shorter.
    """
    with _turn_at(path):
        others = _stored(curve, path) if curve.joins_file else {}
        deeper = {at: tally for at, tally in others.items() if tally.frames > curve.tallies.get(at, Tally()).frames}
        write_curve(Curve(curve.setup, curve.tallies | deeper), path)
    curve.joins_file = True


@contextmanager
def _turn_at(path: Path) -> Iterator[None]:
    """Keep other runs from saving. The lock's file goes afterwards, so a run that waited must lock a new one."""
    lock = path.resolve().with_name(f".treeldpc-lock-{zlib.crc32(os.fsencode(path.resolve().name)):08x}")
    with ExitStack() as held:
        with suppress(OSError):  # where nothing can be locked, the writing says what is wrong, if anything is
            lock.parent.mkdir(parents=True, exist_ok=True)
            while True:
                file = held.enter_context(lock.open("ab"))
                fcntl.flock(file, fcntl.LOCK_EX)
                if os.fstat(file.fileno()).st_nlink:
                    held.callback(lock.unlink, missing_ok=True)
                    break
        yield


def add_point(
    curve: Curve, source: Source, level: float, stop: Stop, path: Path | None, watch: Callable[[], Any] = tuple
) -> Tally:
    """Measure one level, saving the curve after every batch."""

    def record(tally: Tally) -> None:
        if tally.frames > curve.tallies.get(level, Tally()).frames:
            curve.tallies[level] = tally
            if path:
                save(curve, path)
            watch()

    curve.tallies[level] = measure(source, level, stop, curve.tallies.get(level), record)
    if path:
        save(curve, path)
    return curve.tallies[level]


def error_rates(
    design: AnyDesign,
    ebn0_db: Iterable[float] = (),
    *,
    crossovers: Iterable[float] = (),
    syndromes: bool = False,
    frame_errors: int = 100,
    max_frames: int = 10_000_000,
    seed: int = 1,
    workers: int | None = None,
) -> list[dict[str, Any]]:
    """The `points` that `treeldpc ber --json` prints, at each Eb/N0 or else crossover. Nothing is printed or saved.

    As there, `frame_errors=0` sets no limit on errors. With `syndromes`, any word is sent and its syndrome is known.
    """
    levels, chances = [float(level) for level in ebn0_db], [float(chance) for chance in crossovers]
    if (levels and chances) or not all(0 < chance < 1 for chance in chances):
        raise BadInput("give either Eb/N0 in dB, or crossovers between 0 and 1")
    if not all(abs(level) <= MAX_EBN0_DB for level in levels):
        raise BadInput(f"each Eb/N0 must be a number from {-MAX_EBN0_DB} to {MAX_EBN0_DB} dB")
    if not (frame_errors >= 0 and 1 <= max_frames <= Stop.frames):
        raise BadInput(f"frame_errors must be 0 or more and max_frames 1 to 2**62, not {frame_errors} and {max_frames}")
    stop = Stop(frame_errors or math.inf, int(max_frames))
    simulation = Simulation(design, "crossover" if chances else "ebn0", seed, syndromes)
    curve = new_curve(simulation)
    with local_workers(workers) as pool:
        for level in levels + chances:
            add_point(curve, software_source(simulation, pool), level, stop, None)
    return curve.points()
