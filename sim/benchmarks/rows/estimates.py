"""Designs that no model of the planner was fitted to, with its error on each."""

from .row import Goal, Row, Table, core

_TABLE = Table(
    "estimates",
    {
        "architecture": "{shape}",
        "board": "{board}",
        "Eb/N0, dB": "{ebn0:g}",
        "clocks a frame (error)": "{cycles_per_frame:,.1f} ({cycles_error:+.0%})",
        "MHz (error)": "{fmax_mhz:.1f} ({mhz_error:+.0%})",
        "LUTs (error)": "{luts:,} ({luts_error:+.0%})",
        "FFs": "{ffs:,}",
        "block RAMs": "{brams}",
        "Mb/s coded": "{coded_mbps:,.1f}",
    },
)


def _unfitted(name: str, options: str, ebn0_db: float, *goals: Goal) -> Row:
    return core(
        f"unfitted-{name}",
        f"{options} --at-ebn0 {ebn0_db} --ebn0 {ebn0_db}",
        Goal("cycles_error_size", "% error in clocks a frame", most=15, scale=0.01),
        Goal("mhz_error_size", "% error in the clock", most=25, scale=0.01),
        *goals,
        table=_TABLE,
    )


ROWS = (
    _unfitted("eg-63", "eg_p2s3 --board ulx3s-25f --min-mbps 200", 4.5, Goal("coded_mbps", "Mb/s coded", 200)),
    _unfitted("ccsds-256", "ccsds_tc_n256 --board ice40-hx8k --min-mbps 10", 3.5, Goal("coded_mbps", "Mb/s coded", 10)),
    _unfitted("wifi-1296", "wifi_n1296_r23 --board ulx3s-12f --max-luts 3000", 2.75, Goal("luts", "LUTs", most=3000)),
    _unfitted("random-1008", "random_n1008_m504_s1 --board ulx3s-25f --arch folded --lanes 12", 2.25),
    _unfitted(
        "ar4ja", "ccsds_ar4ja_k1024_r12 --board ulx3s-25f --max-brams 20", 1.6, Goal("brams", "block RAMs", most=20)
    ),
)
