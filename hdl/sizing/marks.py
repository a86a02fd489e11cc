"""Marks: signals that are high at given values of a counter."""

from collections.abc import Sequence

from .memories import LOOKUP_LATENCY

Marked = tuple[int, ...]
"""The ascending values of the counter at which a mark is high."""

MARK_LATENCY = 1 + LOOKUP_LATENCY
MOST_DECODED = 4
"""A mark with more values than this goes into a table."""


def tabled_marks(modulus: int, wanted: Sequence[Marked]) -> tuple[int, int]:
    """How many different marks are decoded, and how many are columns of the table."""
    sizes = [len(values) for values in set(wanted) if 0 < len(values) < modulus]
    decoded = sum(size <= MOST_DECODED for size in sizes)
    return decoded, len(sizes) - decoded
