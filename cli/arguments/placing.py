"""The options that steer the flow, shared by `bitstream`, `flash` and `measure`."""

import argparse
from dataclasses import replace

from treeldpc.boards.catalog import Board
from treeldpc.boards.flow.seeds import MAX_SEEDS, Search
from treeldpc.boards.flow.toolchain import DEFAULT_MINUTES, DEFAULT_SEED, MAX_SEED
from treeldpc.hdl.blueprint import Blueprint

from .design import board_from
from .values import integer, number

_MOST_MINUTES = 10_000


def add_placing_options(parser: argparse.ArgumentParser) -> None:
    """Add --seed, --seeds, --time-limit and --no-ram-registers."""
    add = parser.add_argument
    add("--seed", type=integer(1, MAX_SEED), default=DEFAULT_SEED, help="the placer's seed, or the first of --seeds")
    add(
        "--seeds",
        type=integer(1, MAX_SEEDS),
        default=1,
        metavar="N",
        help="try N seeds, side by side on the free cores, and keep the fastest result",
    )
    add(
        "--time-limit",
        type=number(0.001, _MOST_MINUTES),
        default=DEFAULT_MINUTES,
        metavar="MINUTES",
        help="give up on a seed that nextpnr has not routed by then (default: %(default)s)",
    )
    add(
        "--no-ram-registers",
        action="store_true",
        help="do not move registers into an ECP5's block RAMs; slower, and what your own flow makes of decoder.v",
    )


def board_to_build(args: argparse.Namespace, blueprint: Blueprint) -> Board:
    """The board that the options or the design name, with the flow that the options ask for."""
    return replace(board_from(args, blueprint), ram_registers=not args.no_ram_registers)


def limit_text(limited_by: str | None) -> str:
    """What to add to a clock rate that a cell's rating has capped."""
    return f" (the rating of the {limited_by}; the paths allow more)" if limited_by else ""


def search_from(args: argparse.Namespace) -> Search:
    """The seeds and the time limit that the options ask for."""
    return Search(args.seed, args.seeds, args.time_limit)
