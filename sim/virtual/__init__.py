"""A simulated board behind a pseudo-terminal."""

from .board import virtual_board

__all__ = ["virtual_board"]
