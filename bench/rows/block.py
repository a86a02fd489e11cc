"""Block-serial cores: the standards' long codes, small cores, several codes in one, soft output and syndromes."""

from ..hardware import Addition, Core
from ..row import Row, Table, Target
from .cores import CODE, MHZ, SIZE, XC7, brams, luts

_CORES = Table(
    "block",
    {
        **CODE,
        "board": "{board}",
        **SIZE,
        **MHZ,
        "iterations": "{fixed_iterations}",
        "fixed Mb/s": "{fixed_coded_mbps:,.1f}",
        "edges a clock": "{edge_updates_per_clock:.1f}",
    },
    ("--board", "--ebn0", "--frames", "--fixed-iterations"),
)
_ADDITIONS = Table(
    "block additions",
    {**CODE, "LUTs (without)": "{luts:,} ({plain_luts:,})", "RAMs (without)": "{brams} ({plain_brams})"},
    ("--arch", "--lanes", "--variant", "--board", "--synth-only"),
)


def _core(name: str, options: str, board: str, iterations: int, least_mbps: float, *targets: Target) -> Row:
    rate = Target("fixed_coded_mbps", f"Mb/s at {iterations} iterations", least_mbps)
    command = f"measure {options} --board {board} --fixed-iterations {iterations}"
    return Core(f"block-{name}", command, _CORES, (rate, *targets))


def _xc7(name: str, options: str) -> Row:
    return Core(f"block-{name}-xc7", f"measure {options} --board xc7 --synth-only", XC7)


def _addition(name: str, added: str, most_percent: float) -> Row:
    command = f"measure wifi_n1944_r12 --arch block --lanes 27 --variant wide --board ulx3s-25f {added} --synth-only"
    target = Target("more_luts", "% more LUTs", most=most_percent, scale=0.01)
    return Addition(f"block-{name}", command, _ADDITIONS, [target], added=added)


_SMALL = "ccsds_tc_n128 --max-iterations 15 --guaranteed-mbps 2 --ebn0 4.5"
_AR4JA_1024 = "ccsds_ar4ja_k1024_r12 --lanes 4 --variant lean"
_AR4JA_4096 = "ccsds_ar4ja_k4096_r12 --lanes 16 --variant wide"
_C2 = "ccsds_c2 --lanes 73 --variant narrow --beat 2"
_WIFI = "wifi --lanes 27 --variant roomy"
_NR = "nr --lanes 96 --variant narrow --beat 2"
_NARROW_WORDS = "--llr-bits 4 --message-bits 5 --llr-scale 1 --scale 1 --near-tie 1"
_DVBS2 = f"dvbs2 --lanes 90 --variant narrow {_NARROW_WORDS} --use dvbs2_normal_r12"

ROWS = (
    _core("128-icebreaker", _SMALL, "icebreaker", 15, 2, brams(10), luts(1500)),
    _core("128-ecp5", _SMALL, "ulx3s-12f", 15, 2, brams(2)),
    _core("ar4ja-1024", f"{_AR4JA_1024} --ebn0 2.5 --frames 6", "icebreaker", 25, 2, brams(24), luts(2500)),
    _core("ar4ja-4096", f"{_AR4JA_4096} --ebn0 2 --frames 6", "ulx3s-25f", 25, 20, brams(28), luts(4500)),
    _core("c2", f"{_C2} --ebn0 4.5 --frames 6", "ulx3s-25f", 10, 150, brams(50), luts(16_000)),
    _core("wifi", f"{_WIFI} --use wifi_n1944_r12 --ebn0 2.5 --frames 20", "ulx3s-25f", 10, 90, brams(36), luts(4000)),
    _core("nr", f"{_NR} --use nr_bg1_z384 --ebn0 1.5 --frames 4", "ulx3s-45f", 10, 270, brams(108), luts(13_500)),
    _core("dvbs2", f"{_DVBS2} --ebn0 1.5 --frames 3", "ulx3s-85f", 25, 150, brams(208), luts(40_000)),
    _xc7("c2", _C2),
    _xc7("wifi", _WIFI),
    _xc7("nr", _NR),
    _addition("posterior", "--emit posterior", 15),
    _addition("extrinsic", "--emit extrinsic", 15),
    _addition("syndrome", "--syndrome-input", 5),
)
