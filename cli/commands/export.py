"""`treeldpc export`: write H to a file."""

import argparse

from treeldpc.codes import write_matrix
from treeldpc.codes.formats.files import WRITERS, writer_for
from treeldpc.common.progress import notice

from ..arguments.code import add_code_options, code_from, inputs_of
from ..arguments.outputs import check_output
from ..arguments.values import integer
from ..arguments.values import path as given_path
from ..report import Report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_code_options(parser)
    parser.add_argument(
        "-o", "--output", type=given_path, required=True, metavar="FILE", help=f"ends in {', '.join(WRITERS)}"
    )
    parser.add_argument("--shuffle", type=integer(0), metavar="SEED", help="put the rows and columns in a random order")


def run(args: argparse.Namespace) -> Report:
    writer_for(args.output)  # refuse an unknown extension before a long load
    check_output(args.output, *inputs_of(args))
    code = code_from(args) if args.shuffle is None else code_from(args).shuffled(args.shuffle)
    write_matrix(code, args.output)
    if code.punctured:
        notice(
            f"warning: {args.output} holds H alone, and does not say that {len(code.punctured)} columns are punctured"
        )
    data = {"name": code.name, "n": code.n, "m": code.m, "edges": code.edges, "path": str(args.output)}
    return Report(data, f"{code.name}: {code.m} rows, {code.n} columns, {code.edges} ones\nwrote {args.output}")
