"""What is known of a design on a board before any tool has run."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from treeldpc.hdl.blueprint import Blueprint
from treeldpc.hdl.core.port_format import Ports
from treeldpc.hdl.cost.resources import Resources
from treeldpc.hdl.plan.forecast import estimate_of

from ..catalog import Board


def design_facts(folder: Path, blueprint: Blueprint, board: Board, number: int = 0, rows: int = 0) -> dict[str, Any]:
    """The keys with which a result says what it is a result of. `number` and `rows` pick among a core's codes."""
    design = Ports(blueprint, number, rows).design
    code = design.code
    return {
        "folder": str(folder),
        "code": code.name,
        "n": code.n,
        "k": design.encoder.k,
        "field": design.field,
        "edges": code.edges,
        "shape": str(blueprint.shape),
        **asdict(blueprint.shape),
        "llr_bits": design.arithmetic.llr_bits,
        "message_bits": design.arithmetic.message_bits,
        "fingerprint": design.fingerprint,
        "board": board.name,
    }


def core_estimate(blueprint: Blueprint, board: Board) -> Resources:
    """What the planner expects the core alone to take."""
    return estimate_of(blueprint, board.device.family).resources
