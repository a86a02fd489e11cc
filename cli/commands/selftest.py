"""`treeldpc selftest`: a flashed or virtual board against the golden model."""

import argparse
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict

from treeldpc.boards import Instrument
from treeldpc.boards.link.host.selftest import Findings, self_test
from treeldpc.common.progress import step
from treeldpc.hdl.blueprint import Blueprint

from ..arguments.design import add_design_options, blueprint_from, board_from, generated
from ..arguments.values import integer
from ..report import Report

_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser, board="ulx3s")
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument("--port", metavar="P", help="the board's serial port, such as /dev/ttyUSB0")
    where.add_argument("--virtual", action="store_true", help="start a virtual board and test that")
    parser.add_argument("--frames", type=integer(1, 10**7), default=100, metavar="N", help="frames a check (100)")
    parser.add_argument("--seed", type=integer(0), default=1, metavar="S", help="seed of the frames (1)")


def run(args: argparse.Namespace) -> Report:
    blueprint, connection = _virtual(args) if args.virtual else (blueprint_from(args), nullcontext(args.port))
    findings = Findings()
    with connection as port, Instrument(port, blueprint) as board:
        with step("Comparing with the model", lambda: f"{findings.frames + findings.tester_frames:,} frames"):
            self_test(board, args.frames, args.seed, findings)

    mismatches = len(findings.differences)
    data = {"port": port, "tester": board.has_tester, "retries": board.retries, "seed": args.seed, **asdict(findings)}
    tester = f"{findings.tester_frames:,} counted by the tester, {findings.replayed_failures} of its failures replayed"
    lines = [
        f"{blueprint.design.code.name} on {'a virtual board' if args.virtual else port}: {findings.frames:,} frames "
        f"decoded, {tester if board.has_tester else 'no tester'}; {board.retries:,} retries, {mismatches:,} mismatches",
        *findings.differences[:_SHOWN],
    ]
    if mismatches:
        lines.append("If `treeldpc cosim` passes for this design, rebuild the bitstream with a lower --clock.")
    return Report({**data, "mismatches": mismatches}, "\n".join(lines), failed=mismatches > 0)


def _virtual(args: argparse.Namespace) -> tuple[Blueprint, AbstractContextManager[str]]:
    from treeldpc.sim.virtual import virtual_board  # a real board needs no pseudo-terminals, which Windows lacks

    folder, blueprint = generated(args)
    return blueprint, virtual_board(folder, blueprint, board_from(args, blueprint))
