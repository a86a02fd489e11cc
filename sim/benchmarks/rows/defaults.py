"""The default designs of the paper's binary codes up to n = 1,057 that no other row routes."""

from .row import Table, core

_TABLE = Table(
    "defaults",
    {
        "(n,k)": "({n},{k})",
        "architecture": "{shape}",
        "LUTs (estimate)": "{luts:,} ({estimated_luts:,})",
        "FFs": "{ffs:,}",
        "block RAMs": "{brams}",
        "MHz (estimate)": "{fmax_mhz:.0f} ({estimated_mhz:.0f})",
        "Mb/s coded": "{coded_mbps:,.0f}",
    },
)
_CODES = (
    *(f"type1a_l{layers}" for layers in (3, 4, 5, 6)),
    *(f"type1b_{order}" for order in ("p2s1", "p3s1", "p2s2", "p5s1", "p7s1", "p2s3", "p3s2", "p11s1", "p5s2", "p3s3")),
    *(f"type2_l3_{order}" for order in ("p2s1", "p3s1", "p2s2", "p5s1", "p7s1", "p3s2", "p5s2")),
    *(f"type2_l4_{order}" for order in ("p2s1", "p3s1", "p2s2", "p5s1", "p7s1")),
)

ROWS = tuple(
    core(f"default-{code}", f"{code} --board ulx3s --ebn0 5 --frames 500 --time-limit 40", table=_TABLE)
    for code in _CODES
)
