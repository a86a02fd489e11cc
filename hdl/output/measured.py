"""The section of a datasheet that holds measured figures. It names the decoder.v that they were measured on."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from treeldpc.common.files import write_atomic

from ..blueprint import Blueprint
from .provenance import disagreement
from .stored import VERILOG

DATASHEET = "datasheet.md"

_SECTION = re.compile(r"^## Measured\n.*?(?=^## |\Z)", re.DOTALL | re.MULTILINE)
_ROW = re.compile(r"^\| `(.+?)` \| (.+?) \| (.+?) \|$", re.MULTILINE)
_NOTHING_YET = """\
Nothing has been measured on this `decoder.v` yet. Run `treeldpc measure` or `treeldpc bitstream` on this folder, and
the figures will appear here.
"""
_METHOD = """\
Sizes come from Yosys, clock rates from nextpnr after routing, and clock counts from RTL simulation. A bitstream
includes the link to the host. Nothing here was measured on a board.
"""
_SIZE = "{luts:,} LUTs, {ffs:,} FFs, {brams} block RAMs"
_CLOCKS = "{cycles_per_frame:,.1f}, with {mean_iterations:.2f} iterations on average"
_CORE = {
    "size": _SIZE,
    "clock rate": "{fmax_mhz:.1f} MHz, with the placer's seed {seed}",
    "latency": "{latency_cycles:,} clocks if clean, {fixed_latency_cycles:,} for {fixed_iterations} iterations",
    "clocks a frame at {ebn0:g} dB": _CLOCKS,
    "throughput at {ebn0:g} dB": "{coded_mbps:,.1f} Mb/s coded, {info_mbps:,.1f} Mb/s of information",
    "clocks a frame at crossover {crossover:g}": _CLOCKS,
    "throughput at crossover {crossover:g}": "{msymbols_per_second:,.1f} M symbols/s, {coded_mbps:,.1f} Mb/s coded",
    "clocks a frame for {fixed_iterations} iterations": "{fixed_cycles_per_frame:,.1f}",
    "throughput for {fixed_iterations} iterations": "{fixed_coded_mbps:,.1f} Mb/s coded",
}
_BITSTREAM = {
    "bitstream's size": _SIZE + ", {with_tester} the error-rate tester",
    "bitstream's clock rate": "{clock_mhz:.2f} MHz; timing closes up to {fmax_mhz:.2f} MHz",
}

_Rows = dict[tuple[str, str], str]
"""Each figure's text, by board and label."""


def measured_section(folder: Path, verilog: bytes) -> str:
    """The section for a new datasheet. It keeps the folder's figures only if they are of exactly this Verilog."""
    return _section(verilog, _rows(_datasheet(folder), verilog))


def record_measured(folder: Path, blueprint: Blueprint, figures: Mapping[str, Any]) -> None:
    """Put the figures of `measure` or `bitstream` into the folder's datasheet, if it has one, and leave the rest of it.

    Figures that are None are left out. Nothing is written if decoder.v is not the blueprint's.
    """
    text = _datasheet(folder)
    if not text or disagreement(folder, blueprint):
        return
    verilog = (folder / VERILOG).read_bytes()
    rows = _rows(text, verilog)
    known = {key: value for key, value in figures.items() if value is not None}
    known["with_tester"] = "with" if figures.get("tester") else "without"
    suffix = ", " + re.sub(r"[^A-Za-z0-9_.-]", "_", figures.get("code", ""))
    for label, value in (_BITSTREAM if "bitstream" in figures else _CORE).items():
        if set(re.findall(r"{(\w+)", label + value)) <= known.keys():
            of_code = len(blueprint.designs) > 1 and re.search("cycles|mbps", value)
            rows[figures["board"], label.format_map(known) + suffix * bool(of_code)] = value.format_map(known)
    section = _section(verilog, rows)
    text, found = _SECTION.subn(lambda _: section, text, count=1)
    write_atomic(folder / DATASHEET, (text if found else f"{text}\n{section}").encode(errors="surrogateescape"))


def _datasheet(folder: Path) -> str:
    path = folder / DATASHEET
    return path.read_bytes().decode(errors="surrogateescape") if path.is_file() else ""


def _stamp(verilog: bytes) -> str:
    return f"<!-- Measured on the decoder.v whose SHA-256 is {hashlib.sha256(verilog).hexdigest()} -->"


def _rows(datasheet: str, verilog: bytes) -> _Rows:
    section = _SECTION.search(datasheet)
    found = _ROW.findall(section[0]) if section and _stamp(verilog) in section[0] else []
    return {(board, label): value for board, label, value in found}


def _section(verilog: bytes, rows: _Rows) -> str:
    if not rows:
        return f"## Measured\n\n{_NOTHING_YET}\n"
    by_board = sorted(rows.items(), key=lambda row: row[0][0])
    table = "".join(f"| `{board}` | {label} | {value} |\n" for (board, label), value in by_board)
    return f"## Measured\n\n{_stamp(verilog)}\n\n| board | figure | value |\n|---|---|---|\n{table}\n{_METHOD}\n"
