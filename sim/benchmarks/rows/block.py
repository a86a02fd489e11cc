"""Block-serial cores: the standards' long codes, small cores, several codes in one, soft output and syndromes."""

from .row import Goal, Row, Table, core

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
        "nr", "nr --lanes 64 --variant wide --beat 2 --use nr_bg1_z384 --ebn0 1.5 --frames 4", "ulx3s-45f", 10, 150, 22_000, 108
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
)
