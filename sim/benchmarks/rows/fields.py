"""Cores over GF(p) for odd p."""

from .row import Goal, Row, Table, bitstream, core

_TABLE = Table(
    "fields",
    {
        "code": "({n},{k}) over GF({field})",
        "decoder": "{shape}",
        "crossover": "{crossover:g}",
        "LUTs": "{luts:,}",
        "FFs": "{ffs:,}",
        "block RAMs": "{brams}",
        "MHz": "{fmax_mhz:.0f}",
        "clocks a frame": "{cycles_per_frame:,.1f}",
        "M symbols/s": "{msymbols_per_second:,.0f}",
    },
)


def _core(name: str, code: str, field: int, crossover: float, least: float) -> Row:
    options = f"{code} --field {field} --board ulx3s --crossover {crossover}"
    return core(f"gf{field}-{name}", options, Goal("msymbols_per_second", "M symbols/s", least), table=_TABLE)


ROWS = (
    _core("91", "type2_l3_p3s2", 3, 0.04, 600),
    _core("820", "type2_l4_p3s2", 3, 0.09, 200),
    _core("730", "type1b_p3s3", 3, 0.03, 50),
    _core("651", "type2_l3_p5s2", 5, 0.04, 30),
    bitstream("gf3-91-icebreaker", "type2_l3_p3s2 --field 3 --arch folded --lanes 3 --board icebreaker"),
)
