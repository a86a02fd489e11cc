"""treeldpc encode"""

import argparse

import numpy as np

from treeldpc.codes.selection import spell
from treeldpc.common.errors import BadInput

from ..arguments.code import code_from
from ..arguments.design import add_design_options, add_destination
from ..arguments.outputs import check_output, files_of
from ..arguments.values import path as given_path
from ..frames.files import add_frame_options, check_format, read_frames, write_frames
from ..report import Report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser)
    add = parser.add_argument
    add("file", type=given_path, metavar="FILE", help="messages of k bits: text, CSV, .npy, .mat, .u8 or packed .bin")
    add_destination(parser, "FILE", "codewords of n bits, in the same formats", required=True)
    add_frame_options(parser)


def run(args: argparse.Namespace) -> Report:
    check_format(args.output)
    check_output(args.output, args.file, *files_of(args.code))
    code, args.field = code_from(args), args.field or 2
    encoder = code.encoder(args.field)
    if not encoder.k:
        raise BadInput(f"{code.name} has k = 0 over GF({args.field}), so it carries no message; use another code")
    messages = read_frames(args, encoder.k, args.field).values
    if (others := np.argwhere(~np.isin(messages, np.arange(args.field)))).size:
        frame, place = others[0]
        raise BadInput(
            f"{args.file}: value {place + 1} of frame {frame + 1} is {messages[frame, place]:g}; "
            f"a message holds only whole numbers from 0 to {args.field - 1}"
        )
    write_frames(args.output, encoder.encode(messages.astype(np.uint8)))
    data = {"frames": len(messages), "n": code.n, "k": encoder.k, "path": str(args.output)}
    lines = [
        f"encoded {len(messages):,} frames of ({code.n},{encoder.k}) {code.name}",
        f"wrote {args.output}, with the message in columns {spell(encoder.info_positions)}",
        *[f"the punctured columns {spell(code.punctured)} are written too"] * bool(code.punctured),
    ]
    return Report(data | {"message_columns": encoder.info_positions.tolist()}, "\n".join(lines))
