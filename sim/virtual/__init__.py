"""A simulated board behind a pseudo-terminal."""

from .board import virtual_board
from .pace import tester_cycles

__all__ = ["tester_cycles", "virtual_board"]
