"""Packing a long table whose differences repeat, in the form that `unpack` in model.c reads."""

import numpy as np
from numpy.typing import NDArray

_SHORTEST = 3  # entries of a repeat that is worth its two numbers
_CANDIDATES = 4


def packed_differences(table: NDArray[np.integer]) -> list[int]:
    """LZ77 on the differences. A negative number counts those that follow; a length and a distance repeat some."""
    steps: NDArray[np.int32] = np.diff(table, prepend=0).astype(np.int32)
    data, starts = steps.tobytes(), dict[bytes, list[int]]()
    packed: list[int] = []
    at = written = 0
    while at < len(steps):
        earlier = starts.setdefault(data[4 * at : 4 * (at + _SHORTEST)], [])
        length, start = max(((_shared(steps, start, at), start) for start in earlier[-_CANDIDATES:]), default=(0, 0))
        earlier.append(at)
        if length < _SHORTEST:
            at += 1
            continue
        packed += [*_literal(steps[written:at]), length, at - start]
        written = at = at + length
    return packed + _literal(steps[written:])


def _literal(steps: NDArray[np.int32]) -> list[int]:
    return [-len(steps), *steps.tolist()] if len(steps) else []


def _shared(steps: NDArray[np.int32], start: int, at: int) -> int:
    """How many entries from `at` on equal those from `start` on."""
    size = 256
    while True:
        ahead = steps[at : at + size]
        differs = ahead != steps[start : start + len(ahead)]
        if differs[first := int(differs.argmax())]:
            return first
        if len(ahead) < size:
            return len(ahead)
        size *= 8
