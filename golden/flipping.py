"""Soft bit flipping in plain NumPy: the stage that settles easy frames before min-sum. See docs/flipping.md."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeldpc.codes import Code
from treeldpc.common.errors import BadInput

from .arithmetic import Arithmetic

MAX_PASSES = 8
LEVELS = 8
"""Flipping knows an LLR's magnitude only as one of so many levels."""
BANDS = 16
"""The guard has a limit for each of so many ranges of a frame's count of bits at the top level."""
MAX_DEGREE = 254
"""The most checks that a bit may have."""

Table = tuple[int, ...]
_MOST_GUARD = 2**24
_MANY_CHECKS = 16
_BATCH_VALUES = 4_000_000


@dataclass(frozen=True)
class Flipping:
    """The tables of bit flipping. Model and hardware share these and no code that uses them.

    A bit's level is the number of `floors` that its saturated LLR's magnitude reaches. In pass p a bit changes if at
    least `thresholds[p][flipped][level]` of its checks fail, where `flipped` says that it then differs from its LLR's
    sign. A frame's cost is the sum of `weights[level]` over the bits that end up flipped. It is settled if it ends as a
    codeword whose cost is below `guard[strong >> band_shift(n)]`, where `strong` of its bits have the top level.
    """

    floors: Table
    thresholds: tuple[tuple[Table, Table], ...]
    weights: Table
    guard: Table

    def __post_init__(self) -> None:
        passes = len(self.thresholds) if isinstance(self.thresholds, list | tuple) else 0
        if not 1 <= passes <= MAX_PASSES:
            raise BadInput(f"flipping needs a list of thresholds for each of 1 to {MAX_PASSES} passes")
        for name, shape, low, high in (
            ("floors", (LEVELS - 1,), 1, 127),
            ("thresholds", (passes, 2, LEVELS), 1, MAX_DEGREE + 1),
            ("weights", (LEVELS,), 0, 127),
            ("guard", (BANDS,), 0, _MOST_GUARD),
        ):
            fault = f"flipping's {name} must be {' x '.join(map(str, shape))} integers from {low} to {high:,}"
            object.__setattr__(self, name, _frozen(getattr(self, name), shape, range(low, high + 1), fault))

    @property
    def passes(self) -> int:
        return len(self.thresholds)

    @property
    def numbers(self) -> Table:
        """All of it in one row, for a fingerprint."""
        return (*self.floors, *self.weights, *self.guard, *np.ravel(self.thresholds).tolist())


def _frozen(values: Any, shape: tuple[int, ...], allowed: range, fault: str) -> Any:
    if shape and isinstance(values, list | tuple) and len(values) == shape[0]:
        return tuple(_frozen(each, shape[1:], allowed, fault) for each in values)
    if shape or not isinstance(values, Integral) or isinstance(values, bool) or int(values) not in allowed:
        raise BadInput(fault)
    return int(values)


def band_shift(n: int) -> int:
    """The shift that turns a count of up to n bits into one of the BANDS."""
    return (n // BANDS).bit_length()


def highest_threshold(code: Code) -> int:
    """That the search may choose. With few checks it means never; with many, a lower one spares the hardware a bit."""
    degree = int(code.column_degrees.max())
    return degree - degree % 2 if degree >= _MANY_CHECKS else degree + 1


def check_flippable(code: Code, arithmetic: Arithmetic) -> None:
    """Raise BadInput unless flipping is defined for such a decoder."""
    if arithmetic.field != 2:
        raise BadInput(f"bit flipping cannot decode over GF({arithmetic.field}); drop --flip-passes or --field")
    if (degree := int(code.column_degrees.max())) > MAX_DEGREE:
        raise BadInput(
            f"a bit of {code.name} has {degree} checks, and flipping counts to {MAX_DEGREE}; drop --flip-passes"
        )


class Checks:
    """The checks of a code, for words that lie as `[column, frame]`."""

    def __init__(self, code: Code) -> None:
        self._rows = _ranks(code.edge_rows, code.edge_columns, code.m)
        self._columns = _ranks(code.edge_columns, code.edge_rows, code.n)
        self._m = code.m

    def failed(self, words: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """`[check, frame]`: 1 where the check fails."""
        packed = np.packbits(words, axis=1)
        odd = np.zeros((self._m, packed.shape[1]), np.uint8)
        for rows, columns in self._rows:
            odd[rows] ^= packed[columns]
        return np.unpackbits(odd, axis=1, count=words.shape[1])

    def counts(self, words: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """`[column, frame]`: how many of the bit's checks fail."""
        failed, counts = self.failed(words), np.zeros(words.shape, np.uint8)
        for columns, rows in self._columns:
            counts[columns] += failed[rows]
        return counts


def _ranks(nodes: np.ndarray, neighbours: np.ndarray, count: int) -> list[tuple[Any, np.ndarray]]:
    """The edges in groups: each node's first edge, then each node's second, and so on."""
    order = np.argsort(nodes, kind="stable")
    nodes, neighbours = nodes[order], neighbours[order]
    rank = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
    groups = np.split(np.argsort(rank, kind="stable"), np.cumsum(np.bincount(rank))[:-1])
    return [(slice(None) if len(group) == count else nodes[group], neighbours[group]) for group in groups]


def flip(
    code: Code, arithmetic: Arithmetic, flipping: Flipping, llrs: NDArray[np.integer]
) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
    """For rows of n integer LLRs: the bits after the last pass, and whether each frame is settled."""
    checks, size = Checks(code), max(_BATCH_VALUES // code.n, 1)
    bits, settled = np.zeros(llrs.shape, np.uint8), np.zeros(len(llrs), bool)
    for start in range(0, len(llrs), size):
        frames = slice(start, start + size)
        values = np.ascontiguousarray(llrs[frames].T)
        signs = (values < 0).astype(np.uint8)
        magnitudes = np.minimum(np.abs(values.astype(np.float32)), arithmetic.llr_max).astype(np.uint8)
        levels = sum((magnitudes >= floor for floor in flipping.floors), np.zeros_like(signs))
        flipped = np.zeros_like(signs)
        for thresholds in np.array(flipping.thresholds, np.uint8):
            flipped ^= checks.counts(signs ^ flipped) >= thresholds[flipped, levels]
        cost = (flipped * np.array(flipping.weights, np.uint8)[levels]).sum(axis=0)
        strong = (levels == LEVELS - 1).sum(axis=0)
        trusted = cost < np.take(flipping.guard, strong >> band_shift(code.n))
        bits[frames], settled[frames] = (signs ^ flipped).T, trusted & ~checks.failed(signs ^ flipped).any(axis=0)
    return bits, settled
