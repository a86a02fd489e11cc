"""Gaussian elimination of a parity-check matrix.

Pivots are taken from the right, so the columns left over are the earliest that can carry the message.
"""

from collections.abc import Iterable

import numpy as np

from treeldpc.common.integers import ceil_div

_BLOCK_ROWS = 64


def pack(columns: np.ndarray) -> int:
    """The integer whose set bits are `columns`, which ascend."""
    if len(columns) < 16:
        return sum(1 << column for column in columns.tolist())
    bits = np.zeros(columns[-1] + 1, np.uint8)
    bits[columns] = 1
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def unpack(row: int, n: int) -> np.ndarray:
    """The lowest n bits of an integer, one a byte."""
    return np.unpackbits(np.frombuffer(row.to_bytes(ceil_div(n, 8), "little"), np.uint8), count=n, bitorder="little")


def binary_echelon(rows: Iterable[np.ndarray]) -> dict[int, int]:
    """A basis of the rows over GF(2), bit-packed, keyed in ascending order by each row's last column."""
    return echelon_of(map(pack, rows))


def echelon_of(rows: Iterable[int]) -> dict[int, int]:
    """The same for rows that are packed already."""
    basis: dict[int, int] = {}
    for row in rows:
        while (last := row.bit_length() - 1) in basis:
            row ^= basis[last]
        if row:
            basis[last] = row
    return dict(sorted(basis.items()))


def binary_reduced(echelon: dict[int, int]) -> dict[int, int]:
    """The same basis with each pivot column cleared from all other rows."""
    reduced: dict[int, int] = {}
    earlier_pivots = 0
    for pivot, row in echelon.items():
        while left := row & earlier_pivots:
            row ^= reduced[left.bit_length() - 1]
        reduced[pivot] = row
        earlier_pivots |= 1 << pivot
    return reduced


def _reduce_block(block: np.ndarray, p: int) -> tuple[list[int], np.ndarray]:
    pivots, kept = [], []
    for index, row in enumerate(block):
        row %= p  # the other rows may grow meanwhile: a block is too short for them to overflow
        if (support := np.flatnonzero(row)).size:
            pivot = int(support[-1])
            unit_row = row * pow(int(row[pivot]), -1, p) % p
            block -= np.outer(block[:, pivot] % p, unit_row)
            block[index] = unit_row
            pivots.append(pivot)
            kept.append(index)
    return pivots, block[kept] % p


def pary_reduced(matrix: np.ndarray, p: int) -> tuple[np.ndarray, np.ndarray]:
    """The ascending pivot columns and the reduced basis of the rows over GF(p).

    Rows are taken a block at a time, which turns most of the work into exact floating-point matrix products.
    """
    real = np.float32 if (min(matrix.shape) + 1) * p * p < 2**24 else np.float64
    pivots: list[int] = []
    basis = np.zeros((0, matrix.shape[1]), real)
    for start in range(0, len(matrix), _BLOCK_ROWS):
        block = matrix[start : start + _BLOCK_ROWS].astype(real)
        found, rows = _reduce_block((block - block[:, pivots] @ basis).astype(np.int64) % p, p)
        if found:
            cleared = (basis - basis[:, found] @ rows.astype(real)).astype(np.int64) % p
            basis = np.concatenate([cleared, rows]).astype(real)
            pivots += found
    return np.sort(np.array(pivots, np.intp)), basis[np.argsort(pivots)].astype(np.uint8)
