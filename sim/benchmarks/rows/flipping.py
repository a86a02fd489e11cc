"""Cores with bit flipping in front of min-sum."""

from .row import Goal, Row, Table, core, mbps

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


def _planned(name: str, code: str, ebn0_db: float, least: int, most_luts: int) -> Row:
    options = f"{code} --min-mbps {least} --at-ebn0 {ebn0_db} --board ulx3s --ebn0 {ebn0_db} --frames 20000"
    return core(f"flip-{name}", options, mbps(least), Goal("luts", "LUTs", most=most_luts), table=_CORES)


ROWS = (
    _planned("273", "type2_l3_p2s4", 4, 10_000, 30_000),
    _planned("257", "type1b_p2s4", 4.5, 7_000, 32_000),
    _planned("1057", "type2_l3_p2s5", 4.25, 4_000, 36_000),
    _planned("585", "type2_l4_p2s3", 4, 3_000, 36_000),
)
