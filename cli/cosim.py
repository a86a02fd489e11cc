"""`treeldpc cosim`: the generated Verilog against the golden model."""

import argparse
import shlex
from dataclasses import asdict

from treeldpc.sim.rtl.cosim import MAX_FRAMES, WAVEFORM, checked_frames, cosimulate

from .options import add_design_options, generated
from .report import Report
from .values import integer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser)
    parser.add_argument(
        "--frames", type=integer(1, MAX_FRAMES), metavar="N", help="frames to compare (1,000; fewer for a slow core)"
    )
    parser.add_argument("--seed", type=integer(0), default=1, metavar="S", help="seed of the stimulus (1)")
    parser.add_argument(
        "--replay",
        type=integer(0, MAX_FRAMES),
        metavar="FRAME",
        help="stop after this frame and write a waveform of it",
    )


def run(args: argparse.Namespace) -> Report:
    folder, blueprint = generated(args)
    frames = checked_frames(blueprint, args.frames)
    result = cosimulate(folder, blueprint, frames, args.seed, replay=args.replay)
    data = {**asdict(result), "seed": args.seed, "folder": str(folder)}
    lines = [f"{folder}: {result.frames:,} frames in {result.cycles:,} clocks, {result.mismatches:,} mismatches"]
    if result.mismatches:
        options = ["--frames", frames, "--seed", args.seed, "--replay", result.first_frame]
        data["replay"] = shlex.join(map(str, ["treeldpc", "cosim", folder.absolute(), *options]))
        lines += [f"First difference: {result.difference}", f"Replay it with a waveform: {data['replay']}"]
    if args.replay is not None:
        data["waveform"] = str(folder / WAVEFORM)
        lines.append(f"Wrote {folder / WAVEFORM}")
    return Report(data, "\n".join(lines), failed=result.mismatches > 0)
