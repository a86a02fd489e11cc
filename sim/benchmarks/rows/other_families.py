"""The headline core on a family with six-input LUTs, as its peers count them."""

from .row import Table, core

_SIZES = Table(
    "other families",
    {
        "code": "`{code}` ({n},{k})",
        "architecture": "{shape}",
        "family": "{board}",
        "LUTs (estimate)": "{luts:,} ({estimated_luts:,})",
        "FFs": "{ffs:,}",
        "block RAMs": "{brams}",
        "edges a clock": "{edge_updates_per_clock:.1f}",
    },
)
_HEADLINE = "type2_l3_p2s4 --arch ring --lanes 21 --turns 5 --beat 21"

ROWS = (core("ring-273-xc7", f"{_HEADLINE} --board xc7 --ebn0 4", table=_SIZES),)
