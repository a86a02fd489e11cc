"""How fast the tester keeps the decoder going."""

from collections import deque
from pathlib import Path

from treeldpc.boards import Instrument
from treeldpc.hdl.blueprint import Blueprint

from .board import Simulation, build_board, own_board

_TIMEOUT = 3600.0  # the board is deaf for the whole run


def tester_cycles(folder: Path, blueprint: Blueprint, ebn0_db: float, frames: int = 4000, seed: int = 1) -> float:
    """The core's clocks a frame over one run of the tester on a virtual board, from its start to its stop."""
    board = own_board(blueprint)
    with Simulation(build_board(folder, blueprint, board, tester=True), board, undisturbed=True) as simulation:
        with Instrument(simulation.port, blueprint, _TIMEOUT) as instrument:
            [counts] = deque(instrument.run_tester(ebn0_db, seed=seed, max_frames=frames), maxlen=1)
    return simulation.testing_clocks / counts.frames
