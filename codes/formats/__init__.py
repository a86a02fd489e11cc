"""Matrix files."""

from .alist import alist_text
from .files import read_matrix, write_matrix

__all__ = ["alist_text", "read_matrix", "write_matrix"]
