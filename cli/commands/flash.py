"""`treeldpc flash`: load the bitstream onto a board, building it first if it is out of date."""

import argparse

from treeldpc.boards.flash import LOADER, flash, loader_options
from treeldpc.common import tools
from treeldpc.common.progress import notice

from ..arguments.design import generated
from ..arguments.placing import board_to_build
from ..report import Report
from . import bitstream


def add_arguments(parser: argparse.ArgumentParser) -> None:
    bitstream.add_arguments(parser)
    parser.add_argument(
        "--persistent",
        action="store_true",
        help="write the board's flash memory, so that the design survives a power cycle (iCE40 boards always do); "
        "this overwrites a ULX3S's bootloader",
    )
    parser.add_argument(
        "--serial",
        metavar="NUMBER",
        help="the board's USB serial number, if several are plugged in; `openFPGALoader --scan-usb` lists them",
    )


def run(args: argparse.Namespace) -> Report:
    tools.find(LOADER)  # better to miss it now than after the build
    folder, blueprint = generated(args)
    board = board_to_build(args, blueprint)
    loader_options(board)
    if args.persistent and board.bootloader:
        notice(
            f"Warning: --persistent overwrites the bootloader in the flash memory of {board.name}, if it has one. "
            "openFPGALoader can still load the board afterwards."
        )
    built = bitstream.build(args, folder, blueprint, board)
    flash(built.path, board, persistent=args.persistent, serial=args.serial)
    text = f"{bitstream.summary(built)}\nLoaded. `treeldpc selftest` checks it against the model."
    return Report(built.figures, text, failed=built.figures.get("goal_met") is False)
