"""A code, given by a sparse parity-check matrix of zeros and ones."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from treeldpc.common.errors import BadInput

from .arrays import frozen, indices, symbols
from .encoder import Encoder, build_encoder, check_field
from .limits import check_dense, check_size

_GATHERED_AT_ONCE = 2**24


@dataclass(frozen=True, eq=False, repr=False)
class Code:
    """H, with m rows (checks) and n columns (bits). Build one with `load_code` or a `from_...` method.

    Edges, the ones of H, are numbered row by row with columns ascending. Codes are equal when H and the punctured
    columns are; the name is only a label.
    """

    name: str
    n: int
    m: int
    edge_rows: np.ndarray
    edge_columns: np.ndarray
    punctured: tuple[int, ...]

    @classmethod
    def from_edges(
        cls, rows: ArrayLike, columns: ArrayLike, m: int, n: int, name: str = "custom", punctured: Iterable[int] = ()
    ) -> "Code":
        """H has a one at each (rows[i], columns[i]), in any order."""
        check_size(name, n, m, np.size(rows))
        rows, columns = indices(rows, m, f"{name}: row indices"), indices(columns, n, f"{name}: column indices")
        if len(rows) != len(columns):
            raise BadInput(f"{name}: {len(rows)} row indices and {len(columns)} column indices; give as many of each")
        if len(rows) == 0:
            raise BadInput(f"{name}: H is all zero, so it checks nothing; give a matrix with ones")
        rows, columns = np.divmod(np.sort(rows * n + columns), n)
        if (twice := np.flatnonzero((rows[1:] == rows[:-1]) & (columns[1:] == columns[:-1]))).size:
            raise BadInput(f"{name}: row {rows[twice[0]]} holds column {columns[twice[0]]} twice; list each one once")
        unsent = np.unique(indices(list(punctured), n, f"{name}: punctured columns"))
        if len(unsent) == n:
            raise BadInput(f"{name}: every column is punctured; at least one must be sent")
        return cls(name, int(n), int(m), frozen(rows), frozen(columns), tuple(unsent.tolist()))

    @classmethod
    def from_rows(
        cls, rows: Iterable[Iterable[int]], n: int, name: str = "custom", punctured: Iterable[int] = ()
    ) -> "Code":
        """Each row lists the columns of its ones, counted from 0."""
        lists = [list(row) for row in rows]
        edge_rows = np.repeat(np.arange(len(lists)), [len(row) for row in lists])
        return cls.from_edges(edge_rows, [column for row in lists for column in row], len(lists), n, name, punctured)

    @classmethod
    def from_dense(cls, H: ArrayLike, name: str = "custom", punctured: Iterable[int] = ()) -> "Code":
        """H as a two-dimensional array of zeros and ones."""
        try:
            matrix = np.asarray(H)
        except ValueError as error:
            raise BadInput(f"{name}: the rows of H differ in length; give a rectangular matrix") from error
        if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
            raise BadInput(f"{name}: H must be a two-dimensional array of numbers, not {matrix.dtype} {matrix.shape}")
        m, n = matrix.shape
        check_size(name, n, m, int(np.count_nonzero(matrix)))
        rows, columns = np.nonzero(matrix)
        if (other := np.flatnonzero(matrix[rows, columns] != 1)).size:
            r, c = rows[other[0]], columns[other[0]]
            raise BadInput(f"{name}: H[{r}, {c}] is {matrix[r, c]}; a binary matrix holds only 0 and 1")
        return cls.from_edges(rows, columns, m, n, name, punctured)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the content, in hexadecimal; the same on every machine and in every release."""
        parts: list[ArrayLike] = [[self.n, self.m, self.edges], self.edge_rows, self.edge_columns, self.punctured]
        return hashlib.sha256(b"".join(np.asarray(part, "<u4").tobytes() for part in parts)).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.digest == other.digest

    def __hash__(self) -> int:
        return int(self.digest[:15], 16)

    def __repr__(self) -> str:
        return f"<Code {self.name!r}: n={self.n}, m={self.m}, {self.edges} edges>"

    def __reduce__(self) -> tuple[Any, ...]:
        # Leaves the cached encoders behind, and makes the copy's arrays read-only again.
        return Code.from_edges, (self.edge_rows, self.edge_columns, self.m, self.n, self.name, self.punctured)

    @property
    def edges(self) -> int:
        return len(self.edge_columns)

    @cached_property
    def row_degrees(self) -> np.ndarray:
        return frozen(np.bincount(self.edge_rows, minlength=self.m))

    @cached_property
    def column_degrees(self) -> np.ndarray:
        return frozen(np.bincount(self.edge_columns, minlength=self.n))

    @cached_property
    def row_starts(self) -> np.ndarray:
        """Row r owns the edges from `row_starts[r]` up to `row_starts[r + 1]`."""
        return frozen(np.concatenate([[0], np.cumsum(self.row_degrees)]))

    def row(self, r: int) -> np.ndarray:
        """The columns of the ones in row r, ascending."""
        r = range(self.m)[r]
        return self.edge_columns[self.row_starts[r] : self.row_starts[r + 1]]

    def dense(self) -> np.ndarray:
        """H as uint8 [m, n]."""
        check_dense(self.name, self.m, self.n)
        matrix = np.zeros((self.m, self.n), np.uint8)
        matrix[self.edge_rows, self.edge_columns] = 1
        return matrix

    def transposed(self) -> "Code":
        """The code whose checks are this one's bits."""
        if self.punctured:
            raise BadInput(f"{self.name} has punctured columns, which its transpose cannot keep; do not transpose it")
        return Code.from_edges(self.edge_columns, self.edge_rows, self.n, self.m, self.name)

    @cached_property
    def circulant_taps(self) -> tuple[int, ...] | None:
        """The ascending d such that row r has its ones at r + d mod n, or None unless H is square and circulant."""
        taps = self.row(0)
        if self.m != self.n or np.any(self.row_degrees != len(taps)):
            return None
        is_tap = np.isin((self.edge_columns - self.edge_rows) % self.n, taps)
        return tuple(taps.tolist()) if is_tap.all() else None

    @cached_property
    def _encoders(self) -> dict[int, Encoder]:
        return {}

    def encoder(self, field: int = 2) -> Encoder:
        """The systematic encoder of H read over the prime field GF(field). Built on first use."""
        if field not in self._encoders:
            self._encoders[field] = build_encoder(self, field)
        return self._encoders[field]

    @property
    def k(self) -> int:
        """The dimension over GF(2): n less the rank of H."""
        return self.encoder().k

    @property
    def rate(self) -> float:
        """Message bits for each bit sent."""
        return self.k / (self.n - len(self.punctured))

    @property
    def info_positions(self) -> np.ndarray:
        """The columns in which a codeword shows its message."""
        return self.encoder().info_positions

    def encode(self, messages: ArrayLike) -> np.ndarray:
        """uint8 codewords [..., n] of binary messages [..., k]."""
        return self.encoder().encode(messages)

    def syndrome(self, words: ArrayLike, field: int = 2) -> np.ndarray:
        """uint8 [..., m]: each check's sum over words [..., n], modulo `field`."""
        check_field(field)
        batch = symbols(words, self.n, field, "word")
        frames = batch.reshape(-1, self.n)
        sums = np.zeros((len(frames), self.m), np.uint8)
        used = np.flatnonzero(self.row_degrees)
        step = max(1, _GATHERED_AT_ONCE // self.edges)
        accumulator = np.uint8 if field == 2 else np.uint32  # overflow does not change a parity
        for start in range(0, len(frames), step):
            gathered = frames[start : start + step].take(self.edge_columns, axis=1)
            sums[start : start + step, used] = np.add.reduceat(gathered, self.row_starts[used], 1, accumulator) % field
        return sums.reshape(*batch.shape[:-1], self.m)
