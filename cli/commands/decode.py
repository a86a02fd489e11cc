"""treeldpc decode"""

import argparse
from dataclasses import asdict

import numpy as np

from treeldpc.codes import Code
from treeldpc.codes.selection import spell
from treeldpc.common.integers import ceil_div
from treeldpc.common.progress import notice, step, warn
from treeldpc.golden import Decoded
from treeldpc.hdl.blueprint import Blueprint
from treeldpc.sim.kernels.fixed import FixedDecoder
from treeldpc.sim.montecarlo.diagnosis import diagnose, input_bytes

from ..arguments.design import add_design_options, add_destination, blueprint_from
from ..arguments.outputs import check_output, files_of
from ..arguments.values import path as given_path
from ..frames.files import add_frame_options, check_format, write_frames
from ..frames.units import add_unit_options, read_input
from ..report import Report

_CHUNK_VALUES = 2**20  # decoded at once, so that Ctrl-C is heard soon


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser)
    add = parser.add_argument
    add("file", type=given_path, metavar="FILE", help="frames of n LLRs: text, CSV, .npy, .mat, .mem or raw samples")
    add_destination(parser, "FILE", "the decided bits: text, .csv, .npy, .mat, .u8 or packed .bin", required=True)
    add("--messages", action="store_true", help="write each frame's k message bits, not all n")
    add_frame_options(parser)
    add_unit_options(parser)
    add("--port", metavar="P", help="decode on the board at this serial port")


def run(args: argparse.Namespace) -> Report:
    check_format(args.output)
    check_output(args.output, args.file, *files_of(args.code))
    blueprint = blueprint_from(args)
    design, code = blueprint.design, blueprint.design.code
    given = read_input(args, design)
    count, messages = len(given.scaled), args.messages or blueprint.output == "message"
    with step(f"Decoding {count:,} frames"):
        decoded = _decode(blueprint, input_bytes(given.scaled), args.port)
    picked = messages and blueprint.output != "message"
    write_frames(args.output, decoded.bits[:, code.info_positions] if picked else decoded.bits)

    diagnosis = diagnose(design, given.scaled, given.gain, decoded.converged, hard=given.units == "bits")
    if given.units != "bits" and not (code.row_degrees % 2).any():
        notice(
            "Every check has even degree, so a wrong LLR sign gives the complement and looks perfect; "
            f"positive was read as bit {int(args.positive_is_one)} (see --positive-is-one)."
        )
    if messages and not args.message_columns:
        _doubt_columns(code)
    for warning in diagnosis.warnings:
        warn(warning, at_once=False)
    failed = np.flatnonzero(~decoded.converged)
    data = {
        "frames": count,
        "converged": count - len(failed),
        "failed_frames": failed.tolist(),
        "iterations": decoded.iterations.tolist(),
        "mean_iterations": float(decoded.iterations.mean()),
        "units": given.units,
        "gain": given.gain,
        **asdict(diagnosis),
        "message_columns": code.info_positions.tolist() if messages else None,
        "path": str(args.output),
    }
    written = f"the {code.k} message bits of each frame, from columns {spell(code.info_positions)}"
    shares = f"{diagnosis.clipped_share:.1%} clipped, {diagnosis.zeroed_share:.1%} rounded to zero"
    lines = [
        f"{data['converged']:,} of {count:,} frames converged; {data['mean_iterations']:.2f} iterations a frame",
        f"input read as {given.meaning}: {shares}",
        f"wrote {args.output}: {written if messages else f'all {code.n} bits of each frame'}",
    ]
    return Report(data, "\n".join(lines))


def _doubt_columns(code: Code) -> None:
    """Nothing in a codeword shows where its sender put the message."""
    if code.message_columns is None and code.info_positions[0] != code.n - code.k and code.can_carry_message("last"):
        warn(
            f"the message was taken from columns {spell(code.info_positions)}, but the last {code.k} could carry it "
            "too; if the sender put it there, give --message-columns last",
            at_once=False,
        )


def _decode(blueprint: Blueprint, llrs: np.ndarray, port: str | None) -> Decoded:
    """The bits are those that the core gives."""
    if port is not None:
        from treeldpc.boards import Instrument

        with Instrument(port, blueprint.design, output=blueprint.output) as board:
            return board.decode(llrs)
    chunks = np.array_split(llrs, ceil_div(llrs.size, _CHUNK_VALUES))
    bits, *status = map(np.concatenate, zip(*map(FixedDecoder(blueprint.design).decode, chunks), strict=True))
    return Decoded(bits, *status).only(blueprint.output_columns)
