"""treeldpc ber"""

import argparse
import hashlib
import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from treeldpc.codes.alphabet import BINARY
from treeldpc.common.errors import BadInput, Missing
from treeldpc.common.progress import notice, step
from treeldpc.golden import Design, FloatingDesign, Schedule, default_arithmetic
from treeldpc.golden.channel import Link, channel_named
from treeldpc.golden.defaults import DEFAULT_ITERATIONS
from treeldpc.golden.floating import MAX_FLOATING_ITERATIONS, RULES, SCHEDULES
from treeldpc.golden.tester import level_weights
from treeldpc.hdl.blueprint import Blueprint, check_reads
from treeldpc.hdl.output.stored import load_folder
from treeldpc.hdl.plan.arithmetic import choose_arithmetics, choose_limit
from treeldpc.hdl.plan.deadline import Deadline
from treeldpc.hdl.plan.job import check_decodable
from treeldpc.sim.montecarlo.board import BoardSource
from treeldpc.sim.montecarlo.curve import Curve
from treeldpc.sim.montecarlo.estimate import FEWEST_RUNS, MOST_RUNS, USUAL_RUNS, Estimate
from treeldpc.sim.montecarlo.failures import Failure, Trail, describe, trapping_sets, write_failures
from treeldpc.sim.montecarlo.floors import flat_levels, wider_messages
from treeldpc.sim.montecarlo.results import check_suffix, document, resume
from treeldpc.sim.montecarlo.simulation import AnyDesign, Simulation
from treeldpc.sim.montecarlo.sources import software_source
from treeldpc.sim.montecarlo.sweep import add_point, new_curve
from treeldpc.sim.montecarlo.table import estimate_table, live_table, table
from treeldpc.sim.montecarlo.tally import Stop, Tally
from treeldpc.sim.montecarlo.workers import chosen_workers
from treeldpc.sim.rare.runs import Estimator
from treeldpc.sim.rare.tables import check_estimable

from ..arguments.code import given, named_folder
from ..arguments.design import add_design_options, add_destination, blueprint_from
from ..arguments.member import add_member_options, has_several, member_code, member_from
from ..arguments.outputs import check_output, files_of
from ..arguments.simulation import (
    add_level_options,
    add_scheduler_option,
    add_simulation_options,
    channel_from,
)
from ..arguments.values import integer, number
from ..arguments.values import path as given_path
from ..frames.sent import add_sent_option, sent_columns
from ..report import Report

_SOFTWARE_FRAMES, _BOARD_FRAMES = 10**7, 10**9
_WORTH_REPEATING = 30  # seconds of an earlier run, to find its failing frames again unasked
_HARDWARE = ("arch", "lanes", "beat", "variant", "turns", "copies")
_IDEAL = {"flooding": Schedule.flooding, "layered": Schedule.layered}
_QUANTISER = ("llr_bits", "llr_shift", "message_bits", "llr_scale", "near_tie", "input_bits")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser, most_iterations=MAX_FLOATING_ITERATIONS)
    add_level_options(parser)
    add_sent_option(parser)
    add = parser.add_argument
    add("--decoder", type=str.lower, choices=("fixed", *RULES), help="default: fixed; sum-product with --field")
    add(
        "--schedule",
        type=str.lower,
        choices=SCHEDULES,
        help="default: the design's own, or flooding for floating point",
    )
    add("--gain", type=number(1e-6, 1e6), metavar="G", help="multiply the LLRs by G, as a wrong noise estimate does")
    add("--frame-errors", type=integer(0), metavar="E", help="end a point after so many (100; 0: never)")
    add("--max-frames", type=integer(1, 2**62), metavar="N", help="or after N frames (default 1e7; 1e9 on a board)")
    add("--max-seconds", type=number(0.001, 1e9), metavar="T", help="or after T seconds, with no default on frames")
    add("--rare", action="store_true", help="estimate each point, however low, in place of counting its errors")
    add("--runs", type=integer(FEWEST_RUNS, MOST_RUNS), metavar="R", help=f"independent runs of --rare ({USUAL_RUNS})")
    add_destination(parser, "FILE", "a .json or .csv file to write, or to carry on from")
    add("--failures", type=given_path, metavar="FILE", help="keep the first failing frames of each point, as JSON")
    add("--fresh", action="store_true", help="start again, replacing the file")
    add("--port", metavar="P", help="run on the tester of the board at this serial port")
    add_member_options(parser)
    add_simulation_options(parser)
    add_scheduler_option(parser)


def run(args: argparse.Namespace) -> Report:
    if args.output:
        check_suffix(args.output)
        check_output(args.output, *files_of(args.code))
    if args.failures:
        _check_failures(args)
    if args.rare:
        _refuse(args, ("frame_errors", "max_frames", "max_seconds", "port"), "has no meaning with --rare")
    else:
        _refuse(args, ("runs",), "has no meaning without --rare")
    channel_from(args)  # refuses points of the wrong kind, before a decoder is planned
    design, blueprint = _design(args)
    syndromes = bool(args.syndrome_input or (blueprint and blueprint.syndrome_input))
    channel, wanted = channel_from(args, blueprint.channel if blueprint else "")
    link = sent_columns(args, design.code), args.gain or 1.0
    simulation = Simulation(design, channel, args.seed, syndromes, *link, _deadline(args, design, blueprint))
    if args.port is not None and isinstance(design, Design) and design.alphabet == BINARY:
        level_weights(design, wanted[0], channel)  # refuses a channel that the tester lacks, before the port is opened
    if args.rare:
        return _estimate(args, simulation, wanted)
    return _count(args, simulation, blueprint, wanted)


def _deadline(args: argparse.Namespace, design: AnyDesign, blueprint: Blueprint | None) -> Deadline | None:
    """That of a core with a line rate, if it is the core's own decoder that runs."""
    if not (blueprint and blueprint.shape.line and design is blueprint.design):
        return None
    if args.rare:
        notice("--rare takes each frame alone, so its estimates leave out what the deadline costs")
        return None
    return Deadline.of(blueprint)


def _count(
    args: argparse.Namespace, simulation: Simulation, blueprint: Blueprint | None, wanted: list[float]
) -> Report:
    design, curve, stop = simulation.design, new_curve(simulation, on_board=args.port is not None), _stop(args)
    path = args.output or _checkpoint(curve, wanted, stop)
    _carry_on(args, curve, path, lambda: all(stop.reached(curve.tallies.get(level, Tally())) for level in wanted))
    if curve.tallies:
        frames = sum(tally.frames for tally in curve.tallies.values())
        notice(f"carrying on from the {frames:,} frames in {path}; --fresh starts again")
    failures: dict[float, list[Failure]] = {}
    try:
        with _source(args, simulation, blueprint) as source, live_table(curve) as show:
            for level in wanted:
                earlier = curve.tallies.get(level, Tally())
                add_point(curve, source, level, stop, path, partial(show, level, False))
                show(level, True)
                if args.failures or (isinstance(design, Design) and level in flat_levels(curve)):
                    searched = args.failures or earlier.seconds < _WORTH_REPEATING
                    failures[level] = source.failures(level, earlier if searched else None)
                if args.failures and (any(failures.values()) or not args.failures.exists()):
                    write_failures(args.failures, curve, design.code, list(chain(*failures.values())))
    except (KeyboardInterrupt, Missing):
        if curve.levels():
            notice(f"{table(curve)}\nthe counts so far are in {path}; the same command carries on from them")
        raise
    asked = curve.having({level: curve.tallies[level] for level in wanted}, {})
    floor, remark = _floor(curve, design, failures)
    return _report(args, design, document(asked) | {"floor": floor}, [table(asked), *remark], path, curve, failures)


def _estimate(args: argparse.Namespace, simulation: Simulation, wanted: list[float]) -> Report:
    curve, runs = new_curve(simulation), args.runs or USUAL_RUNS
    path = args.output or _checkpoint(curve, wanted, runs)

    def done() -> int:
        return min(curve.estimates.get(level, Estimate()).runs for level in wanted)

    check_estimable(simulation)
    _carry_on(args, curve, path, lambda: done() >= runs)
    if done():
        notice(f"carrying on from the {done()} runs in {path}; --fresh starts again")
    simulation.warm_up()
    try:
        with chosen_workers(args.workers, args.scheduler) as workers:
            estimator = Estimator(simulation, workers, curve, path)
            with step("Estimating", lambda: f"({done()} of {runs} runs done)"):
                estimator.extend(wanted, runs)
                failures = estimator.failures(wanted) if args.failures else {}
    except (KeyboardInterrupt, Missing):
        if curve.estimates:
            notice(f"{estimate_table(curve)}\nthe runs so far are in {path}; the same command carries on from them")
        raise
    if args.failures:
        write_failures(args.failures, curve, simulation.design.code, list(chain(*failures.values())))
    asked = curve.having({}, {level: curve.estimates[level] for level in wanted})
    return _report(args, simulation.design, document(asked), [estimate_table(asked)], path, curve, failures)


def _report(
    args: argparse.Namespace,
    design: AnyDesign,
    data: dict[str, Any],
    lines: list[str],
    path: Path,
    curve: Curve,
    failures: dict[float, list[Failure]],
) -> Report:
    data, lines = data | {"path": str(path)}, [*lines, f"wrote {path}"]
    if args.failures:
        data["failures"] = [describe(curve, design.code, each) for found in failures.values() for each in found]
        lines += _kept(args.failures, design, failures)
    return Report(data, "\n".join(lines))


def _check_failures(args: argparse.Namespace) -> None:
    if args.failures.suffix.lower() in (".npy", ".npz", ".mat", ".csv"):
        raise BadInput(f"--failures writes JSON, which {args.failures} would belie; end its name in .json")
    if args.output and args.output.resolve() == args.failures.resolve():
        raise BadInput(f"the counts and the failing frames would both go to {args.output}; give each its own file")
    check_output(args.failures, *files_of(args.code))


def _kept(path: Path, design: AnyDesign, failures: dict[float, list[Failure]]) -> list[str]:
    if not any(failures.values()):
        return [f"no failing frame was seen, so none was added to {path}"]
    lines = [f"wrote {path}; its frames by (wrong bits, unsatisfied checks):"]
    sets = {level: trapping_sets(design.code, found, field=design.field) for level, found in failures.items() if found}
    return lines + [f"  {level:g}: {text}" for level, text in sets.items()]


def _floor(
    curve: Curve, design: AnyDesign, failures: dict[float, list[Failure]]
) -> tuple[dict[str, Any] | None, list[str]]:
    """Where the curve flattens and what cures that, as data and in words."""
    if not (levels := flat_levels(curve)):
        return None, []
    data, line = {"ebn0": levels[0]}, f"The curve flattens at {levels[0]:g} dB"
    found = [failure for level in levels for failure in failures.get(level, ())]
    if not isinstance(design, Design) or not found:
        return data, [f"{line}; --failures FILE shows the frames that fail."]
    with step("Trying the failing frames with wider messages"):
        cure = wider_messages(design, found)
    figures = f"{cure.message_bits} bits decode {cure.cured} of {cure.tried} failing frames"
    if cure.works:
        return data | asdict(cure), [
            f"{line}. Wider messages cure it: {figures}; use --message-bits {cure.message_bits}."
        ]
    advice = "see whether --decoder sum-product flattens too, or try more --llr-bits or --max-iterations"
    return data | asdict(cure), [f"{line}. Wider messages do not cure it: {figures}; {advice}."]


def _refuse(args: argparse.Namespace, names: tuple[str, ...], reason: str) -> None:
    for name in names:
        if getattr(args, name) is not None:
            raise BadInput(f"--{name.replace('_', '-')} {reason}; leave it out")


def _design(args: argparse.Namespace) -> tuple[AnyDesign, Blueprint | None]:
    """The decoder, and the core that it comes from, if there is one."""
    decoder = args.decoder or ("fixed" if args.field in (None, 2) else "sum-product")
    if args.port is not None:
        _refuse(args, ("schedule", "sent", "gain", "scheduler", "workers"), "has no meaning on a board")
        if decoder != "fixed":
            raise BadInput(f"a board runs the fixed-point decoder, not {decoder}; drop --port, or give --decoder fixed")
    if decoder != "fixed":
        _refuse(args, (*_HARDWARE, *_QUANTISER, "auto_gain"), f"has no meaning for floating-point {decoder}")
        stored = load_folder(folder) if (folder := named_folder(args)) else None
        limit, field = (stored.design.max_iterations, stored.design.field) if stored else (DEFAULT_ITERATIONS, 2)
        settings = args.schedule or "flooding", args.max_iterations or limit, args.scale or 1.0, args.offset or 0.0
        return FloatingDesign(member_code(args), decoder, *settings, args.field or field), stored
    if args.schedule:
        _refuse(args, _HARDWARE, "sets a schedule, and so does --schedule")
    if named_folder(args):  # a stored core is measured as it is, on any channel
        args = argparse.Namespace(**vars(args) | {"channel": None})
    needs_core = named_folder(args) or has_several(args) or args.auto_gain or not args.schedule
    blueprint = blueprint_from(args) if needs_core else None
    design = blueprint.design_for(*member_from(args, blueprint)) if blueprint else _without_hardware(args)
    return replace(design, schedule=_IDEAL[args.schedule](design.code)) if args.schedule else design, blueprint


def _without_hardware(args: argparse.Namespace) -> Design:
    """The default arithmetic, for an ideal schedule, which needs no core to be planned."""
    code, field = member_code(args), args.field or 2
    asked = given(args, (*_QUANTISER, "scale", "offset")) | {"field": field}
    arithmetic = default_arithmetic(code, **asked)
    check_decodable(code, field)
    check_reads(arithmetic, [code], bool(args.syndrome_input), False)
    if args.channel:
        Link(code, arithmetic.alphabet, channel_named(args.channel))  # refuses one that cannot carry these symbols
        arithmetic = choose_arithmetics([code], asked, args.channel)[-1]
    limit = args.max_iterations or choose_limit([code], field, args.channel or "")
    return Design(code, arithmetic, Schedule.flooding(code), limit)


def _stop(args: argparse.Namespace) -> Stop:
    usual = Stop.frames if args.max_seconds else _SOFTWARE_FRAMES if args.port is None else _BOARD_FRAMES
    errors = Stop.frame_errors if args.frame_errors is None else args.frame_errors or math.inf
    return Stop(errors, args.max_frames or usual, args.max_seconds or math.inf)


def _checkpoint(curve: Curve, wanted: list[float], depth: Stop | int) -> Path:
    """A file that only this very command uses."""
    key = hashlib.sha256(repr((curve.setup["identity"], wanted, depth)).encode()).hexdigest()[:8]
    name = re.sub(r"[^\w.-]|^[.-]", "_", curve.setup["code"][:80], flags=re.ASCII)
    return Path("build", "ber", f"{name}-{curve.setup['decoder']}-{key}.json")


def _carry_on(args: argparse.Namespace, curve: Curve, path: Path, is_finished: Callable[[], bool]) -> None:
    """Take over what the file holds, unless it is a finished run that the user did not name."""
    if not args.fresh:
        resume(curve, path)
        if is_finished() and not args.output:
            curve.tallies, curve.estimates, curve.joins_file = {}, {}, False


@contextmanager
def _source(
    args: argparse.Namespace, simulation: Simulation, blueprint: Blueprint | None
) -> Iterator[BoardSource | Trail]:
    if blueprint and args.port is not None:
        from treeldpc.boards import Instrument

        with Instrument(args.port, blueprint) as board:
            yield BoardSource(board, args.seed, simulation.channel)
    else:
        simulation.warm_up()
        with chosen_workers(args.workers, args.scheduler) as workers:
            yield Trail(simulation, software_source(simulation, workers))
