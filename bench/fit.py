"""Fit a family's table of cost numbers, families/fitted/FAMILY.toml, to measured cores.

    python -m bench.fit BOARD [--measure] [--write]

The cores are the benchmarks' `measure` rows on the board's family, and those in fit.json, where `--measure` stores the
small `CORES`. A core whose name starts with `unfitted` is only used to check the result.

There are more numbers than cores, so each is held near its present value, and moves only as far as the cores demand.
"""

import argparse
import itertools
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeldpc.boards.catalog import Board, board_of, find_board
from treeldpc.boards.flow.harness import build_core
from treeldpc.boards.flow.seeds import Search
from treeldpc.common.files import write_atomic
from treeldpc.families import FAMILIES
from treeldpc.families.fabric import Row, Table, read_table
from treeldpc.golden import Arithmetic
from treeldpc.hdl.blueprint import Blueprint, Shape
from treeldpc.hdl.output.generate import write_folder
from treeldpc.hdl.plan.forecast import estimate
from treeldpc.hdl.plan.job import longest

from .keys import ROOT
from .row import WIMAX, Figures, described, planned
from .store import Result, load_results, store_result

STORES = ROOT / "docs" / "benchmarks.json", ROOT / "bench" / "fit.json"

CORES = {
    "parallel-7": "type2_l3_p2s1 --arch parallel",
    "parallel-15": "type2_l4_p2s1 --arch parallel --beat 4 --emit posterior",
    "parallel-22": "type1a_l4 --arch parallel",
    "ring-21": "type2_l3_p2s2 --arch ring --lanes 3 --variant preload --turns 3",
    "ring-73": "type2_l3_p2s3 --arch ring --lanes 1 --variant serial",
    "ring-85": "type2_l4_p2s2 --arch ring --lanes 5 --variant indexed",
    "ring-273": "type2_l3_p2s4 --arch ring --lanes 1 --variant ram",
    "ring-gf3": "type2_l3_p3s1 --field 3 --arch ring --lanes 1",
    "folded-21": "type2_l3_p2s2 --arch folded --lanes 1",
    "folded-128": "ccsds_tc_n128 --arch folded --lanes 4 --beat 1",
    "folded-648": "wifi_n648_r12 --arch folded --lanes 8",
    "folded-soft": "type2_l4_p2s2 --arch folded --lanes 2 --emit extrinsic --syndrome-input",
    "block-128": "ccsds_tc_n128 --arch block --lanes 2 --variant lean",
    "block-648": "wifi_n648_r12 --arch block --lanes 9 --variant wide",
    "block-2560": "ccsds_ar4ja_k1024_r12 --arch block --lanes 8 --variant narrow",
    "block-several": "nr_bg2_z4 --also ccsds_tc_n128 --lanes 4 --variant wide",
    "unfitted-parallel": "type1b_p2s2 --arch parallel",
    "unfitted-ring-63": "eg_p2s3 --arch ring --lanes 3",
    "unfitted-ring-65": "type1b_p2s3 --arch ring --lanes 1 --variant preload --turns 1",
    "unfitted-folded-73": "type2_l3_p2s3 --arch folded --lanes 6",
    "unfitted-folded-200": "random_n200_m100_s1 --arch folded --lanes 3",
    "unfitted-block-256": "ccsds_tc_n256 --arch block --lanes 8 --variant wide",
    "unfitted-block-1296": "wifi_n1296_r23 --arch block --lanes 6 --variant lean",
}
_WIDTHS = ("--llr-bits 4 --message-bits 3 --llr-scale 1", "--llr-bits 5 --message-bits 4 --llr-scale 2")  # by turns

_SCATTER = np.array([0.05, 0.05, 0.15])  # of a core's LUTs, flip-flops and clock about a perfect model
_DOUBT = 0.15  # of each present number, as a share of itself
_CLOCK_AIM = 0.9  # of the routed clock, as a goal that is missed costs more than one that is passed
_PROBE = 0.25  # large, as the models round each part to whole cells
_ROUNDS = 2

_Number = tuple[str, str, str]  # its part, its row and its quantity
_trials = itertools.count()


@dataclass(frozen=True)
class Core:
    """A measured core. Its shape and arithmetic are the stored ones, whatever the planner now chooses."""

    name: str
    blueprint: Blueprint
    shape: Shape
    arithmetic: Arithmetic
    figures: Figures

    @classmethod
    def of(cls, name: str, result: Result) -> "Core":
        def stored(kind: Any) -> Any:
            return kind(**{f.name: result.design[f.name] for f in fields(kind) if f.name in result.design})

        blueprint, _ = planned(result.command.split())
        return cls(name, blueprint, stored(Shape), stored(Arithmetic), result.figures)

    def errors(self, family: str) -> NDArray[np.float64]:
        """The logarithms of estimate over measurement, for its LUTs, flip-flops and clock; 0 for an unknown clock."""
        core, figures = self.blueprint, self.figures
        cost = estimate(longest(core.codes), self.arithmetic, self.shape, family, core.extras, core.codes)
        mhz = figures.get("fmax_mhz")
        clock = cost.clock_factor * board_of(core).usual_mhz / (_CLOCK_AIM * mhz) if mhz else 1
        return np.log([cost.resources.luts / figures["luts"], cost.resources.ffs / figures["ffs"], clock])


def measure(board: Board) -> None:
    """Synthesise each of `CORES`, route it if nextpnr can, and store its figures."""
    for (name, options), widths in zip(CORES.items(), itertools.cycle(_WIDTHS)):
        command = f"measure {options} {widths} --scale 0.75 --retries 0 --board {board.name}"
        folder = ROOT / "build" / "fit" / name
        blueprint, design = planned(command.split())
        write_folder(blueprint, folder)
        built = build_core(folder, blueprint, board, Search())
        mhz = min(built.routed.fmax_mhz.values()) if built.routed else None
        figures = {"board": board.name, **asdict(built.resources), "fmax_mhz": mhz}
        store_result(STORES[-1], f"{name}-{board.name}", Result.now(command, "", described(blueprint, design), figures))


def measured_cores(family: str) -> Iterator[Core]:
    """The stored cores of a family that are current, and whose commands need no file."""
    for name, result in (each for path in STORES for each in load_results(path).items()):
        board, is_core = (
            result.figures.get("board"),
            result.command.startswith("measure") and "--encoder" not in result.command,
        )
        if (
            board
            and is_core
            and result.current
            and WIMAX not in result.command
            and find_board(board).device.family == family
        ):
            yield Core.of(name, result)


def errors_with(table: Table, family: str, cores: Sequence[Core]) -> NDArray[np.float64]:
    """A row for each core. The table is tried under a new name, as the models cache their results by the family's."""
    name, real = f"trial {next(_trials)}", FAMILIES[family]
    FAMILIES[name] = replace(real, fabric=replace(real.fabric, fitted=table))
    try:
        return np.array([core.errors(name) for core in cores])
    finally:
        del FAMILIES[name]


def fit(table: Table, family: str, cores: Sequence[Core]) -> Table:
    """Gauss-Newton steps on the logarithms of the numbers, with a ridge. A number that moves under 2% stays put."""
    numbers = [(part, row, quantity) for part in table for row in table[part] for quantity in table[part][row]]

    def residuals(factors: dict[_Number, float]) -> NDArray[np.float64]:
        return (errors_with(_scaled(table, factors), family, cores) / _SCATTER).ravel()

    start = residuals({})
    slopes = np.array([residuals({number: 1 + _PROBE}) - start for number in numbers]).T / np.log1p(_PROBE)
    doubts = np.array([1 if row == "lut_scale" else _DOUBT for _, row, _ in numbers])
    logs = np.zeros(len(numbers))
    for _ in range(_ROUNDS):
        left = residuals(dict(zip(numbers, np.exp(logs), strict=True)))
        logs -= np.linalg.solve(slopes.T @ slopes + np.diag(doubts**-2), slopes.T @ left + logs / doubts**2)
    return _scaled(table, {number: np.exp(log) for number, log in zip(numbers, logs, strict=True) if abs(log) > 0.02})


def _scaled(table: Table, factors: dict[_Number, float]) -> Table:
    scaled = {part: {name: dict(row) for name, row in rows.items()} for part, rows in table.items()}
    for (part, row, quantity), factor in factors.items():
        scaled[part][row][quantity] = float(f"{table[part][row][quantity] * factor:.3g}")
    return scaled


def table_text(table: Table, old: str) -> str:
    """The file of a table, with the `old` one's heading, and only the rows in which it is not `like` another."""
    like = tomllib.loads(old).get("like")
    other, text = read_table(like) if like else {}, old.partition("\n[")[0]
    for part, rows in table.items():
        if own := [
            f"{name} = {_row_text(row)}\n" for name, row in rows.items() if row != other.get(part, {}).get(name)
        ]:
            text += f"\n[{part}]\n{''.join(own)}"
    return text


def _row_text(row: Row) -> str:
    terms = ", ".join(f"{quantity} = {weight:g}" for quantity, weight in row.items())
    return f"{row['one']:g}" if [*row] == ["one"] else f"{{ {terms} }}"


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m bench.fit", description=__doc__.splitlines()[0])
    parser.add_argument("board", type=find_board, help="a built-in board or a bare part of the family")
    parser.add_argument("--measure", action="store_true", help="first build the small cores on it, and store them")
    parser.add_argument("--write", action="store_true", help="write the fitted table, and not only its errors")
    args = parser.parse_args(arguments)
    if args.measure:
        measure(args.board)
    family, table = args.board.family.name, args.board.family.fabric.fitted
    cores = [*measured_cores(family)]
    if not (fitting := [core for core in cores if not core.name.startswith("unfitted")]):
        parser.error(f"no core has been measured on the {args.board.family.title}; give --measure")
    better = fit(table, family, fitting)
    before, after = (np.expm1(errors_with(each, family, cores)) for each in (table, better))
    print(f"{'error in':34}{'LUTs':>16}{'FFs':>16}{'clock':>16}")
    for core, *errors in zip(cores, before, after, strict=True):
        print(f"{core.name:34}" + "".join(f"{old:+8.0%} ->{new:+5.0%}" for old, new in zip(*errors, strict=True)))
    if args.write:
        path = Path(ROOT, "families", "fitted", f"{family}.toml")
        write_atomic(path, table_text(better, path.read_text()))


if __name__ == "__main__":
    main()
