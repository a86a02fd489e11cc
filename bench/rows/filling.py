"""Rings that go past the default core: with copies, with a gap, or with a wider port in front of bit flipping."""

from ..hardware import Core
from ..row import Row, Table
from .cores import CODE, MHZ, SIZE, luts, mbps

_CORES = Table(
    "filling",
    {**CODE, "core": "{core}", **SIZE, **MHZ, "Eb/N0": "{ebn0:g}", "Mb/s": "{coded_mbps:,.0f}"},
    ("--board ulx3s", "--at-ebn0", "--ebn0", "--frames"),
    names_rows_not_run=True,
)
_FLIPPING = "--retries 8 --frames 20000 --flip-passes 3"
_FASTEST = {  # by name: the options, Eb/N0 and Mb/s
    "273-flip": (f"type2_l3_p2s4 {_FLIPPING} --lanes 13 --turns 2 --beat 143", 4, 20_000),
    "273": ("type2_l3_p2s4 --retries 8 --copies 2 --lanes 21 --turns 3 --beat 39", 4, 5000),
    "257-flip": (f"type1b_p2s4 {_FLIPPING} --lanes 3 --variant preload --turns 1 --beat 87", 4.5, 10_000),
    "1057": ("type2_l3_p2s5 --copies 2 --lanes 7 --variant indexed --beat 14", 4, 1500),
    "4161": ("type2_l3_p2s6 --flip-passes 2 --arch block --lanes 73 --variant narrow --beat 24 --frames 3000", 5, 2000),
}


def _fastest(name: str) -> Row:
    options, ebn0_db, least = _FASTEST[name]
    command = f"measure {options} --board ulx3s --at-ebn0 {ebn0_db} --ebn0 {ebn0_db}"
    return Core(f"fill-{name}", command, _CORES, [mbps(least)])


ROWS = (
    # Its 357 edges a clock are 24 for each 1,000 of so many LUTs.
    Core("lean-273", "measure type2_l3_p2s4 --retries 0 --board ulx3s --ebn0 4", _CORES, [luts(14_875)]),
    Core("gap-73", "measure type2_l3_p2s3 --arch ring --lanes 15 --retries 0 --board ulx3s --ebn0 5", _CORES),
    *map(_fastest, _FASTEST),
)
