"""A parity-check matrix for the code that a generator matrix spans, and that generator's own messages."""

from functools import cached_property

import numpy as np

from treeldpc.common.errors import BadInput

from .elimination import binary_reduced, echelon_of, pack, unpack
from .encoder import build_encoder
from .limits import check_size
from .matrix import Matrix


def _is_identity(G: Matrix, start: int) -> bool:
    inside = (G.edge_columns >= start) & (G.edge_columns < start + G.m)
    return all(np.array_equal(ones, np.arange(G.m)) for ones in (G.edge_rows[inside], G.edge_columns[inside] - start))


def checks_of(G: Matrix) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows and columns of the ones of H, and the columns of the message. H is the identity in all the others.

    The rows of H span the dual code, whose parity-check matrix is G. The parity columns of the dual's encoder carry
    the message here, and it takes those from the right: so G is mirrored, unless its identity is at the right.
    """
    at_right = G.m <= G.n and _is_identity(G, G.n - G.m) and not _is_identity(G, 0)
    order = np.arange(G.n) if at_right else np.arange(G.n)[::-1]
    dual = build_encoder(G.reordered(order), 2)
    if dual.k == 0:
        raise BadInput(f"{G.name}: the generator's rows span every word, so there is no check; is it transposed?")
    check_size(G.name, G.n, dual.k, int(np.count_nonzero(dual.parity_matrix)) + dual.k)
    own, message = order[dual.info_positions], order[dual.parity_positions]
    rank = np.argsort(np.argsort(own))
    rows, columns = np.nonzero(dual.parity_matrix)
    return np.concatenate([rank, rank[rows]]), np.concatenate([own, message[columns]]), np.sort(message)


class Mixing:
    """Between a message and the bits that its product with G shows in the columns `positions`, an information set."""

    def __init__(self, G: Matrix, positions: np.ndarray) -> None:
        self._matrix, self.rows = G.dense()[:, positions], G.m
        self.is_invertible = G.m == len(positions)
        self.is_identity = self.is_invertible and np.array_equal(self._matrix, np.eye(G.m, dtype=np.uint8))

    @cached_property
    def _inverse(self) -> np.ndarray:
        size = self.rows
        rows = (pack(np.flatnonzero(row)) << size | 1 << index for index, row in enumerate(self._matrix))
        return np.array([unpack(row, 2 * size)[:size] for row in binary_reduced(echelon_of(rows)).values()])

    def shown(self, messages: np.ndarray) -> np.ndarray:
        return _product(messages, self._matrix)

    def messages(self, shown: np.ndarray) -> np.ndarray:
        return _product(shown, self._inverse)


def _product(rows: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    return (rows.astype(np.float32) @ matrix.astype(np.float32) % 2).astype(np.uint8)
