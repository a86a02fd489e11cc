"""`treeldpc measure`: place and route the core alone, and count its clocks in simulation."""

import argparse
from typing import Any

from treeldpc.hdl.output.measured import record_measured
from treeldpc.sim.benchmarks.measure import DEFAULT_EBN0, measure

from ..arguments.design import add_design_options, generated
from ..arguments.placing import add_placing_options, board_to_build, limit_text, search_from
from ..arguments.values import integer, number
from ..report import Report

_MOST_FRAMES = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser, board="ulx3s")
    add = parser.add_argument
    add("--ebn0", type=number(-10, 30), default=DEFAULT_EBN0, metavar="DB", help="Eb/N0 (default: %(default)s dB)")
    add("--frames", type=integer(1, _MOST_FRAMES), metavar="N", help="noisy frames to simulate")
    add_placing_options(parser)
    add("--no-route", action="store_true", help="give size and clocks a frame, but no clock rate")
    add("--synth-only", action="store_true", help="give only the size: neither simulate nor route")


def run(args: argparse.Namespace) -> Report:
    folder, blueprint = generated(args)
    figures = measure(
        folder,
        blueprint,
        board_to_build(args, blueprint),
        args.ebn0,
        search=search_from(args),
        frames=args.frames,
        simulate=not args.synth_only,
        route=not (args.synth_only or args.no_route),
    )
    record_measured(folder, blueprint, figures)
    title = f"{figures['code']} on {figures['board']}: {figures['shape']}"
    return Report(figures, "\n".join([title, *_lines(figures)]), failed=not figures["fits"])


def _lines(figures: dict[str, Any]) -> list[str]:
    routed, simulated = figures["fmax_mhz"] is not None, figures["frames"] is not None
    lines = {"size": "{luts:,} LUTs, {ffs:,} FFs, {brams} block RAMs (the planner expected {estimated_luts:,} LUTs)"}
    if not figures["fits"]:
        lines["fit"] = "too large for {board}; ask for fewer --lanes or choose a larger --board"
    if routed:
        lines["clock"] = "{fmax_mhz:.1f} MHz after routing with seed {seed}" + limit_text(figures["limited_by"])
    if simulated:
        lines["at {ebn0:g} dB"] = "{cycles_per_frame:,.1f} clocks and {mean_iterations:.2f} iterations a frame" + (
            routed * ": {coded_mbps:,.1f} Mb/s coded, {info_mbps:,.1f} Mb/s of information"
        )
        lines["{fixed_iterations} iterations"] = "{fixed_cycles_per_frame:,.1f} clocks a frame" + (
            routed * ": {fixed_coded_mbps:,.1f} Mb/s coded, {fixed_info_mbps:,.1f} Mb/s of information"
        )
        lines["latency"] = (
            "{latency_cycles:,} clocks at least, {fixed_latency_cycles:,} for {fixed_iterations} iterations"
        )
        lines["edge updates"] = "{edge_updates_per_clock:,.1f} a clock while iterating" + (
            routed * "; {edge_updates_per_second_per_lut:,.0f} a second per LUT at {fixed_iterations} iterations"
        )
    lines["logs"] = "{logs}"
    if routed:
        lines["critical path"] = "{critical_path}"
    return [f"  {label.format_map(figures):<14} {line.format_map(figures)}" for label, line in lines.items()]
