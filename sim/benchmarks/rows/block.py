"""Block-serial cores: the standards' long codes, small cores, several codes in one, soft output and syndromes."""

from functools import cache, partial
from typing import Any

from .row import Goal, Kind, Row, Table, core, megabytes, seconds

_TABLE = Table(
    "block",
    {
        "code": "({n},{k})",
        "decoder": "{shape}",
        "board": "{board}",
        "LUTs": "{luts:,}",
        "FFs": "{ffs:,}",
        "block RAMs": "{brams}",
        "MHz": "{fmax_mhz:.0f}",
        "iterations": "{fixed_iterations}",
        "clocks a frame": "{fixed_cycles_per_frame:,.0f}",
        "Mb/s": "{fixed_coded_mbps:,.1f}",
        "edges a clock": "{edge_updates_per_clock:.1f}",
    },
)


def _core(name: str, options: str, board: str, iterations: int, mbps: float, luts: int | None, brams: int) -> Row:
    goals = [
        Goal("fixed_coded_mbps", f"Mb/s at {iterations} iterations", mbps),
        Goal("brams", "block RAMs", most=brams),
    ]
    goals += [Goal("luts", "LUTs", most=luts)] if luts else []
    return core(f"block-{name}", f"{options} --board {board} --fixed-iterations {iterations}", *goals, table=_TABLE)


_XC7 = Table("block xc7", {"decoder": "{shape}", "LUTs": "{luts:,}", "FFs": "{ffs:,}", "block RAMs": "{brams}"})
_EXTRAS = Table(
    "block extras",
    {
        "LUTs": "{luts:,}",
        "LUTs without": "{plain_luts:,}",
        "more": "{more_luts:.1%}",
        "block RAMs": "{brams}",
        "without": "{plain_brams}",
    },
)
_WIFI: dict[str, Any] = {"arch": "block", "lanes": 27, "variant": "wide", "board": "ulx3s-25f"}


@cache
def _size(**options: Any) -> tuple[int, int]:
    """The LUTs and block RAMs of the (1944,972) Wi-Fi code's core."""
    from treeldpc.boards.catalog import find_board
    from treeldpc.boards.decision import design_decoder
    from treeldpc.boards.flow.harness import build_core
    from treeldpc.codes import load_code
    from treeldpc.common.processes import scratch_folder
    from treeldpc.hdl.output.generate import write_folder

    blueprint = design_decoder(load_code("wifi_n1944_r12"), **_WIFI | options)
    with scratch_folder() as scratch:
        write_folder(blueprint, scratch / "core")
        size = build_core(scratch / "core", blueprint, find_board(blueprint.board), None).resources
    return size.luts, size.brams


def _more(**options: Any) -> dict[str, Any]:
    (luts, brams), (plain_luts, plain_brams) = _size(**options), _size()
    return {
        "luts": luts,
        "brams": brams,
        "plain_luts": plain_luts,
        "plain_brams": plain_brams,
        "more_luts": luts / plain_luts - 1,
    }


def _extra(name: str, flag: str, percent: float, **options: Any) -> Row:
    given = " ".join(f"--{key} {value}" for key, value in _WIFI.items())
    goal = Goal("more_luts", "% more LUTs", most=percent, scale=0.01)
    command = f"measure wifi_n1944_r12 {given} {flag} --synth-only"
    return Row(f"block-{name}", Kind.FUNCTION, command, (goal,), table=_EXTRAS, function=partial(_more, **options))


def _xc7(name: str, options: str) -> Row:
    return core(f"block-{name}-xc7", f"{options} --board xc7 --synth-only", table=_XC7)


def _gen(name: str, options: str) -> Row:
    return Row(f"gen-{name}", Kind.COMMAND, f"gen {options}", (seconds(60), megabytes(1500)))


_SMALL = "ccsds_tc_n128 --max-iterations 15 --guaranteed-mbps 2 --ebn0 4.5"

ROWS = (
    _core("128-icebreaker", _SMALL, "icebreaker", 15, 2, 1500, 10),
    _core("128-ecp5", _SMALL, "ulx3s-12f", 15, 2, None, 2),
    _core(
        "ar4ja-1024",
        "ccsds_ar4ja_k1024_r12 --lanes 4 --variant lean --ebn0 2.5 --frames 6",
        "icebreaker",
        25,
        2,
        2500,
        24,
    ),
    _core(
        "ar4ja-4096",
        "ccsds_ar4ja_k4096_r12 --lanes 16 --variant wide --ebn0 2 --frames 6",
        "ulx3s-25f",
        25,
        20,
        4500,
        28,
    ),
    _core(
        "c2", "ccsds_c2 --lanes 73 --variant narrow --beat 2 --ebn0 4.5 --frames 6", "ulx3s-25f", 10, 150, 16_000, 50
    ),
    _core(
        "wifi",
        "wifi --lanes 27 --variant wide --use wifi_n1944_r12 --ebn0 2.5 --frames 20",
        "ulx3s-25f",
        10,
        90,
        7000,
        28,
    ),
    _core(
        "nr",
        "nr --lanes 64 --variant wide --beat 2 --use nr_bg1_z384 --ebn0 1.5 --frames 4",
        "ulx3s-45f",
        10,
        150,
        22_000,
        108,
    ),
    _core(
        "dvbs2",
        "dvbs2 --lanes 72 --variant narrow --use dvbs2_normal_r12 --ebn0 1.5 --frames 3",
        "ulx3s-85f",
        25,
        90,
        40_000,
        208,
    ),
    _xc7("c2", "ccsds_c2 --lanes 73 --variant narrow --beat 2"),
    _xc7("wifi", "wifi --lanes 27 --variant wide"),
    _xc7("nr", "nr --lanes 64 --variant wide --beat 2"),
    _extra("posterior", "--emit posterior", 15, emit="posterior"),
    _extra("extrinsic", "--emit extrinsic", 15, emit="extrinsic"),
    _extra("syndrome", "--syndrome-input", 5, syndrome_input=True),
    _gen("c2", "ccsds_c2 --lanes 73 --board ulx3s-25f"),
    _gen("nr", "nr --lanes 64 --board ulx3s-45f"),
    _gen("dvbs2", "dvbs2 --lanes 72 --board ulx3s-85f"),
)
