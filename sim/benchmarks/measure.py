"""Measuring a core: size and clock from nextpnr, clocks a frame from RTL simulation."""

from pathlib import Path
from typing import Any

from treeldpc.boards.catalog import Board
from treeldpc.boards.flow.facts import core_estimate, design_facts
from treeldpc.boards.flow.harness import CoreBuild, build_core
from treeldpc.boards.flow.seeds import Search
from treeldpc.boards.flow.toolchain import CRITICAL_PATH
from treeldpc.hdl.blueprint import Blueprint

from .cycles import FIXED_ITERATIONS, Cycles, count_cycles

DEFAULT_EBN0 = 4.0


def measure(
    folder: Path,
    blueprint: Blueprint,
    board: Board,
    ebn0_db: float = DEFAULT_EBN0,
    *,
    search: Search | None = None,
    frames: int | None = None,
    simulate: bool = True,
    route: bool = True,
) -> dict[str, Any]:
    """The figures that docs/boards.md lists. Those of a step that was left out are None."""
    cycles = count_cycles(folder, blueprint, ebn0_db, frames) if simulate else None
    core = build_core(folder, blueprint, board, (search or Search()) if route else None)
    figures = {**design_facts(folder, blueprint, board), "estimated_luts": core_estimate(blueprint, board).luts}
    figures |= {**_hardware(core), "ram_registers": board.ram_registers, "ebn0": ebn0_db, **_timing(cycles)}
    return figures | _rates(blueprint, cycles, figures["fmax_mhz"], core.resources.luts)


def _hardware(core: CoreBuild) -> dict[str, Any]:
    routed = core.routed
    return {
        "luts": core.resources.luts,
        "ffs": core.resources.ffs,
        "brams": core.resources.brams,
        "fits": core.fits,
        "fmax_mhz": routed and min(routed.fmax_mhz.values()),
        "limited_by": routed and next((rating.what for rating in routed.capped.values()), None),
        "seed": routed and routed.seed,
        "critical_path": routed and str(routed.folder / CRITICAL_PATH),
        "logs": str(core.work),
    }


def _timing(cycles: Cycles | None) -> dict[str, Any]:
    return {
        "frames": cycles and cycles.frames,
        "mean_iterations": cycles and cycles.mean_iterations,
        "cycles_per_frame": cycles and cycles.per_frame,
        "latency_cycles": cycles and cycles.latency,
        "edge_updates_per_clock": cycles and cycles.edge_updates_per_clock,
        "fixed_iterations": FIXED_ITERATIONS,
        "fixed_cycles_per_frame": cycles and cycles.per_fixed_frame,
        "fixed_latency_cycles": cycles and cycles.fixed_latency,
    }


def _rates(blueprint: Blueprint, cycles: Cycles | None, mhz: float | None, luts: int) -> dict[str, Any]:
    code = blueprint.design.code

    def per_microsecond(amount: float, fixed: bool) -> float | None:
        return amount * mhz / (cycles.per_fixed_frame if fixed else cycles.per_frame) if cycles and mhz else None

    return {
        "coded_mbps": per_microsecond(code.n, False),
        "info_mbps": per_microsecond(code.k, False),
        "fixed_coded_mbps": per_microsecond(code.n, True),
        "fixed_info_mbps": per_microsecond(code.k, True),
        "edge_updates_per_second_per_lut": per_microsecond(code.edges * FIXED_ITERATIONS * 1e6 / luts, True),
    }
