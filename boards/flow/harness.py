"""The core alone on a device: with a register on every port bit and no pins but the clock, or only counted by Yosys."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from treeldpc.common import tools
from treeldpc.common.cache import cached, content_key
from treeldpc.common.locks import exclusive
from treeldpc.common.progress import notice
from treeldpc.families.fabric import Resources
from treeldpc.families.family import CountedFamily, Pin
from treeldpc.hdl.blueprint import Blueprint
from treeldpc.hdl.encoder.task import EncoderDesign
from treeldpc.hdl.output.encoder import encoder_port_list
from treeldpc.hdl.output.ports import Port, bus_port_list, port_list
from treeldpc.hdl.output.stored import BUS, ENCODER, VERILOG
from treeldpc.hdl.plan.forecast import encoder_of

from ..catalog import Board
from .comments import for_yosys
from .seeds import Search, route_best
from .toolchain import Routed, goal_mhz, pack, run_yosys, synthesise

_TOP = "treeldpc__harness"

# Synthesis sees neither through the registers nor into the core, so it can simplify nothing across the ports. The
# input registers hold their own values: unlike a shift register's wiring, that pulls on nothing in placement.
_TEMPLATE = """\
module treeldpc__registers #(parameter WIDTH = 1) (input clk, input [WIDTH-1:0] d, output reg [WIDTH-1:0] q);
  always @(posedge clk) q <= d;
endmodule

module {harness} (input clk);
  wire [{inputs}-1:0] i;
  wire [{outputs}-1:0] o;
  (* keep, keep_hierarchy *) treeldpc__registers #({inputs}) source (.clk(clk), .d(i), .q(i));
  (* keep, keep_hierarchy *) treeldpc__registers #({outputs}) sink (.clk(clk), .d(o), .q());
{cores}endmodule
"""

_CORE = """\
  (* keep, keep_hierarchy *) {top} {name} (
    .clk(clk),
    {connections}
  );
"""

_COUNTS = "cells.json"


@dataclass(frozen=True)
class CoreBuild:
    """`resources` are the core's own. `routed` is None if it was only synthesised; the tools' logs are in `work`."""

    work: Path
    resources: Resources
    fits: bool
    routed: Routed | None


def build_core(folder: Path, blueprint: Blueprint, board: Board, search: Search | None) -> CoreBuild:
    """Synthesise the folder's decoder in any bus wrapper, and route it unless `search` is None or nextpnr cannot."""
    return _build(folder / "measure" / board.name, [_decoder(folder, blueprint)], board, search)


def build_encoder(folder: Path, encoder: EncoderDesign, board: Board, search: Search | None) -> CoreBuild:
    """The same for its encoder."""
    return _build(folder / "measure" / f"{board.name}-encoder", [_encoder(folder, encoder)], board, search)


def build_both(folder: Path, blueprint: Blueprint, board: Board, search: Search | None) -> CoreBuild:
    """The same for the two on one clock, on a board that nextpnr knows."""
    modules = [_decoder(folder, blueprint), _encoder(folder, encoder_of(blueprint))]
    return _build(folder / "measure" / f"{board.name}-both", modules, board, search)


class _Module(NamedTuple):
    top: str
    verilog: bytes
    ports: list[Port]


def _decoder(folder: Path, blueprint: Blueprint) -> _Module:
    verilog = (folder / VERILOG).read_bytes()
    if blueprint.bus_bits:
        return _Module(blueprint.bus_top, verilog + (folder / BUS).read_bytes(), bus_port_list(blueprint))
    return _Module(blueprint.top, verilog, port_list(blueprint))


def _encoder(folder: Path, encoder: EncoderDesign) -> _Module:
    return _Module(encoder.top, (folder / ENCODER).read_bytes(), encoder_port_list(encoder))


def _build(work: Path, modules: list[_Module], board: Board, search: Search | None) -> CoreBuild:
    verilog = b"".join(module.verilog for module in modules)
    if isinstance(board.family, CountedFamily):
        with exclusive(work):
            counted = count_cells(work, board.family, verilog, modules[0].top)
        return CoreBuild(work, counted, True, None)
    harness, registers = _harness(modules)
    sources = {VERILOG: verilog, "harness.v": harness.encode()}
    with exclusive(work):
        netlist = synthesise(work, board, sources, _TOP, _clock_pin(board))
        usage = pack(netlist)
        routed = route_best(netlist, search) if search else None
    own_cells = registers * board.family.fabric.luts_per_bare_ff
    return CoreBuild(work, usage.resources + Resources(-own_cells, -registers), not usage.excess, routed)


def _clock_pin(board: Board) -> str:
    """The constraints file, which most families do without."""
    flow, mhz = board.flow.tools, goal_mhz(board)
    site = flow.clock_pins.get(board.package)
    return "".join(f"{line}\n" for line in flow.constraints([Pin("clk", site)], mhz, mhz)) if site else ""


def _harness(modules: list[_Module]) -> tuple[str, int]:
    """The Verilog, and how many flip-flops it adds. A wrapper's two sides get the one clock."""
    used, cores = {"i": 0, "o": 0}, ""
    for module, instance in zip(modules, ("core", "other"), strict=False):
        connections = []
        for name, direction, width in module.ports[1:]:
            if name == "bus_clk":
                connections.append(".bus_clk(clk)")
            else:
                bus = direction[0]
                connections.append(f".{name}({bus}[{used[bus]} +: {width}])")
                used[bus] += width
        cores += _CORE.format(top=module.top, name=instance, connections=",\n    ".join(connections))
    return _TEMPLATE.format(harness=_TOP, inputs=used["i"], outputs=used["o"], cores=cores), used["i"] + used["o"]


def count_cells(work: Path, family: CountedFamily, verilog: bytes, top: str) -> Resources:
    """Synthesise module `top` in the folder `work`, unless that has been done."""
    verilog = for_yosys(verilog)
    script = (
        f"read_verilog {VERILOG}\n{family.synthesis} -top {top}\n"
        f"setattr -unset keep_hierarchy\nsetattr -mod -unset keep_hierarchy\nflatten -noscopeinfo\n"
        f"tee -q -o {_COUNTS} stat -json\n"
    )

    def make() -> dict[str, Any]:
        run_yosys(work, {VERILOG: verilog}, script, f"the {family.title}")
        return json.loads((work / _COUNTS).read_bytes())["design"]["num_cells_by_type"]

    key, total = content_key(tools.identity("yosys"), script, verilog), Resources()
    for cell, count in cached(work / "synthesis.stamp", key, [], make).items():
        each = next((each for pattern, each in family.cells.items() if re.fullmatch(pattern, cell)), None)
        if each is not None:
            total += each * count
        elif cell != "$scopeinfo":
            notice(f"Warning: the counts leave out {count:,} cells of the kind {cell}.")
    return total
