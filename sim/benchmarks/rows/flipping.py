"""Cores with bit flipping in front of min-sum."""

from functools import cache, partial
from typing import Any

from treeldpc.boards.decision import design_decoder
from treeldpc.codes import load_code
from treeldpc.golden import Design

from .row import Goal, Kind, Row, Table, bitstream, core, mbps

_TARGETS = {  # by name: the code, Eb/N0, Mb/s and the most LUTs
    "273": ("type2_l3_p2s4", 4, 10_000, 30_000),
    "257": ("type1b_p2s4", 4.5, 7_000, 32_000),
    "1057": ("type2_l3_p2s5", 4.25, 4_000, 36_000),
    "585": ("type2_l4_p2s3", 4, 3_000, 36_000),
}

_CORES = Table(
    "flipping",
    {
        "code": "`{code}` ({n},{k})",
        "core": "{shape}",
        "board": "{board}",
        "LUTs (estimate)": "{luts:,} ({estimated_luts:,})",
        "FFs": "{ffs:,}",
        "block RAMs": "{brams}",
        "MHz (seed)": "{fmax_mhz:.1f} ({seed})",
        "Eb/N0, dB": "{ebn0}",
        "clocks a frame": "{cycles_per_frame:.2f}",
        "Mb/s coded / info": "{coded_mbps:,.0f} / {info_mbps:,.0f}",
        "latency of a clean frame, clocks": "{latency_cycles:,}",
        "Mb/s coded, 10 iterations": "{fixed_coded_mbps:,.1f}",
    },
)
_ERRORS = Table(
    "flipping-errors",
    {
        "Eb/N0, dB": "{ebn0}",
        "gain": "{gain}",
        "frames": "{frames:,}",
        "settled": "{settled:.2%}",
        "frame errors (plain)": "{errors:,} ({plain_errors:,})",
        "wrong codewords (plain)": "{wrong_codewords:,} ({plain_wrong_codewords:,})",
        "errors that flipping adds": "{added_errors:,}",
        "loss, dB": "{loss_db:+.3f}",
    },
)


def _goal(name: str) -> str:
    code, ebn0_db, least, _ = _TARGETS[name]
    return f"{code} --min-mbps {least} --at-ebn0 {ebn0_db}"


def _core(name: str) -> Row:
    _, ebn0_db, least, most_luts = _TARGETS[name]
    options = f"{_goal(name)} --board ulx3s --ebn0 {ebn0_db} --frames 20000"
    return core(f"flip-{name}", options, mbps(least), Goal("luts", "LUTs", most=most_luts), table=_CORES)


@cache
def _designs(name: str) -> tuple[Design, Design]:
    """That of a core's row, and the code's default one."""
    code_name, ebn0_db, least, _ = _TARGETS[name]
    code = load_code(code_name)
    return design_decoder(code, min_mbps=least, at_ebn0=ebn0_db).design, design_decoder(code).design


def _compare(name: str, ebn0_db: float, frames: int, gain: float) -> dict[str, Any]:
    from ...flipping.comparison import compare  # imports Numba

    flipping, plain = _designs(name)
    return compare(flipping, plain, ebn0_db, frames, gain) | {"fingerprint": flipping.fingerprint}


def _errors(name: str, label: str, ebn0_db: float, frames: int, *goals: Goal, gain: float = 1) -> Row:
    command = f"ber {_goal(name)} --ebn0 {ebn0_db} --max-frames {frames}"
    goals += (Goal("excess_sigmas", "standard errors more wrong codewords", most=2),)
    function = partial(_compare, name, ebn0_db, frames, gain)
    return Row(f"flip-{name}-{label}", Kind.FUNCTION, command, goals, table=_ERRORS, function=function)


ROWS = (
    *map(_core, _TARGETS),
    core("flip-73-hx8k", "type2_l3_p2s3 --flip-passes 2 --at-ebn0 5 --board ice40-hx8k --ebn0 5", table=_CORES),
    bitstream("flip-273-12f", "type2_l3_p2s4 --flip-passes 2 --at-ebn0 4 --board ulx3s-12f"),
    _errors("273", "loss", 4.2, 15_000_000, Goal("loss_db", "dB loss", most=0.03)),
    _errors("273", "deep", 4.5, 100_000_000),
    _errors("273", "loud", 4.5, 20_000_000, gain=2),
    _errors("273", "faint", 4.5, 20_000_000, gain=0.5),
    _errors("257", "loss", 4.5, 20_000_000),
    _errors("1057", "loss", 3.75, 2_000_000),
    _errors("585", "loss", 3.25, 3_000_000),
)
