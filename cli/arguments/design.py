"""The design options, the same for every command that means a decoder, and the folders that they lead to."""

import argparse
import hashlib
import re
from dataclasses import fields
from pathlib import Path
from typing import Any

from treeldpc.boards.catalog import BOARDS, Board, find_board
from treeldpc.boards.decision import Decision, Options, decide
from treeldpc.codes.catalog import refuse_file_options
from treeldpc.common.progress import notice, step
from treeldpc.golden.design import MAX_ITERATIONS
from treeldpc.hdl.arch.registry import ARCHITECTURES
from treeldpc.hdl.blueprint import DEFAULT_TOP, MAX_BEAT, MAX_TURNS, OUTPUTS, Blueprint
from treeldpc.hdl.output.generate import write_folder
from treeldpc.hdl.output.provenance import disagreement
from treeldpc.hdl.output.stored import VERILOG, is_current, load_folder
from treeldpc.hdl.plan.target import DEFAULT_TARGET

from .code import ADAPTING, READING, add_code_options, code_from, given, named_folder
from .values import integer, number, path

_DESIGN = tuple(each.name for each in fields(Options) if each.name not in ("output", "field"))
_LONGEST_FOLDER = 200  # bytes; most file systems allow 255


def add_design_options(
    parser: argparse.ArgumentParser, *, board: str | None = None, most_iterations: int = MAX_ITERATIONS
) -> None:
    """`board` is for a command that needs the design to fit even when the user names no board."""
    parser.set_defaults(usual_board=board, destination=None)
    add_code_options(parser)
    add = parser.add_argument_group("design options (each has a default that suits the code and board)").add_argument
    add("--board", help=f"size the core for this board: ulx3s, {', '.join(BOARDS)}")
    add("--arch", type=str.lower, choices=list(ARCHITECTURES))
    add("--lanes", type=integer(1, 2**20), metavar="N", help="checks a clock (ring) or edges a clock (folded)")
    add("--beat", type=integer(1, MAX_BEAT), metavar="N", help="code bits in a transfer")
    add("--variant", type=str.lower, help="a way of building the architecture; see docs/architectures.md")
    add("--turns", type=integer(1, MAX_TURNS), metavar="N", help="frames that take turns in a ring")
    add("--llr-bits", type=integer(2, 8), metavar="BITS", help="width to which input LLRs are saturated")
    add("--message-bits", type=integer(2, 8), metavar="BITS", help="width of a check's messages, with the sign")
    add("--llr-scale", type=number(0.001, 1000), metavar="X", help="input integers for one unit of natural-log LLR")
    add("--scale", type=number(0.01, 1), metavar="A", help="factor of normalised min-sum")
    add("--offset", type=number(0, 126), metavar="B", help="offset of offset min-sum, taken after scaling")
    add("--max-iterations", type=integer(1, most_iterations), metavar="I", help="default iteration limit")
    add("--name", help=f"the top module's name (default {DEFAULT_TOP})")
    kinds = "{" + ",".join(OUTPUTS) + "}"
    add("--output", action=_Output, dest="frame_output", metavar=kinds, help="the bits that the core gives (codeword)")


def add_destination(parser: argparse.ArgumentParser, metavar: str, help: str, *, required: bool = False) -> None:
    """Add `-o`, as `args.output`, to a parser that has the design options."""
    action = parser.add_argument("-o", dest="output", type=path, metavar=metavar, required=required, help=help)
    parser.set_defaults(destination=action)


class _Output(argparse.Action):
    """`--output` is a design option, and with any value but that option's own it is the long form of `-o`."""

    def __call__(self, parser: argparse.ArgumentParser, args: argparse.Namespace, value: Any, _: Any = None) -> None:
        if value.lower() in OUTPUTS:
            args.frame_output = value.lower()
        elif args.destination is None:
            raise argparse.ArgumentError(self, f"{value!r} is neither {' nor '.join(OUTPUTS)}")
        else:
            try:
                args.output, args.destination.required = path(value), False
            except argparse.ArgumentTypeError as error:
                raise argparse.ArgumentError(self, str(error)) from error


def decision_from(args: argparse.Namespace) -> Decision:
    """The decoder that CODE and the options mean, and how it was chosen."""
    if folder := named_folder(args):
        refuse_file_options(args.code, **given(args, READING))
        stored = load_folder(folder)
        code = stored.design.code.adapted(**given(args, ADAPTING))
    else:
        stored, code = None, code_from(args)
    decision = decide(code, Options(**given(args, _DESIGN), output=args.frame_output), stored, args.usual_board)
    if decision.plan:
        choice = decision.plan.choice
        figures = f"{choice.resources.luts:,} LUTs and {choice.coded_mbps:,.0f} Mb/s on {decision.target.name}"
        notice(f"Plan: {choice.shape}; about {figures}.")
    return decision


def blueprint_from(args: argparse.Namespace) -> Blueprint:
    """The decoder that CODE and the options mean. A folder's own settings stand unless an option replaces them."""
    return decision_from(args).blueprint


def board_from(args: argparse.Namespace, blueprint: Blueprint) -> Board:
    """The board that the user names, or else the one that the design was sized for."""
    return find_board(args.board or blueprint.board or DEFAULT_TARGET.name, quiet=True)


def default_folder(args: argparse.Namespace, blueprint: Blueprint) -> Path:
    """The folder that CODE names, or one under build/ that no other choice of options shares."""
    changes = given(args, (*READING, *ADAPTING, *_DESIGN, "frame_output"))
    changes.pop("board", None)
    if (source := named_folder(args)) and not changes:
        return source
    parts = [blueprint.design.code.name.encode(errors="replace")[:80].decode(errors="ignore")]
    parts += ["transposed"] * changes.pop("transpose", False)
    parts += [blueprint.board] * (blueprint.board != DEFAULT_TARGET.name)
    parts += [_part(key, value) for key, value in changes.items()]
    parts += [blueprint.fingerprint[:8]] * bool(source)
    name = re.sub(r"[^\w.-]|^[.-]", "_", "-".join(parts)).encode()
    if len(name) > _LONGEST_FOLDER:
        name = name[:_LONGEST_FOLDER] + b"-" + hashlib.sha256(name).hexdigest()[:8].encode()
    return Path("build", name.decode(errors="ignore"))


def _part(key: str, value: Any) -> str:
    if key in ("arch", "variant", "frame_output"):
        return value
    return key if value is True else f"{key}_{value}".replace(":", "to")


def generated(args: argparse.Namespace) -> tuple[Path, Blueprint]:
    """A folder that holds the decoder. Verilog that `gen` already wrote for it is used as it is."""
    blueprint = blueprint_from(args)
    folder = default_folder(args, blueprint)
    ready = (folder / VERILOG).is_file() if folder == named_folder(args) else is_current(folder, blueprint)
    if not ready:
        with step(f"Generating {folder}"):
            write_folder(blueprint, folder)
    elif problem := disagreement(folder, blueprint):
        notice(f"Warning: {problem}.")
    return folder, blueprint
