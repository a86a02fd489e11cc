"""A generator matrix in systematic form, which can be moved to other information sets."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..elimination import pary_reduced
from ..encoder import Encoder


@dataclass
class InformationSet:
    """Row i of the generator has a 1 in column `info[i]`, and `parity[i]` in the columns `others`."""

    p: int
    info: np.ndarray
    others: np.ndarray
    parity: np.ndarray

    @classmethod
    def of_encoder(cls, encoder: Encoder) -> "InformationSet":
        return cls(encoder.field, encoder.info_positions, encoder.parity_positions, encoder.parity_matrix).copy()

    @classmethod
    def of_checks(cls, checks: np.ndarray, p: int) -> "InformationSet":
        """For the code whose parity checks, with any coefficients, are the rows of `checks`."""
        pivots, basis = pary_reduced(checks, p)
        info = np.setdiff1d(np.arange(checks.shape[1]), pivots)
        return cls(p, info, pivots, (p - basis[:, info].T) % p).copy()

    def copy(self) -> "InformationSet":
        return InformationSet(self.p, self.info.copy(), self.others.copy(), self.parity.copy())

    def exchange(self, i: int, j: int) -> None:
        """Swap `info[i]` with `others[j]`; `parity[i, j]` must not be zero."""
        p, parity = self.p, self.parity
        scale = pow(int(parity[i, j]), -1, p)
        parity[i, j] = 0
        touched = np.flatnonzero(parity[:, j])
        factors = parity[touched, j]
        parity[i, j] = 1
        if p == 2:
            parity[touched] ^= parity[i]
            parity[touched, j] = 1
        else:
            parity[i] = parity[i].astype(np.uint16) * scale % p
            parity[touched, j] = 0
            multiples = np.outer(p - np.arange(p, dtype=np.uint16), parity[i]) % p
            sums = parity[touched] + multiples[factors]
            parity[touched] = np.minimum(sums, sums - p)  # below p, the difference wraps round to a large number
        self.info[i], self.others[j] = self.others[j], self.info[i]

    def prefer(self, merit: np.ndarray) -> Iterator[None]:
        """Move to the information set of greatest total merit, yielding after each exchange."""
        for j in np.argsort(-merit[self.others], kind="stable"):
            rows = np.flatnonzero(self.parity[:, j])
            if rows.size and merit[self.info[i := rows[np.argmin(merit[self.info[rows]])]]] < merit[self.others[j]]:
                self.exchange(i, j)
                yield

    def wander(self, rng: np.random.Generator, steps: int) -> None:
        """Make up to `steps` random exchanges."""
        for j in rng.permutation(len(self.others))[:steps]:
            if (rows := np.flatnonzero(self.parity[:, j])).size:
                self.exchange(rows[rng.integers(len(rows))], j)

    def lighter_words(self, count: int, limit: int) -> Iterator[np.ndarray | None]:
        """Ever lighter codewords below `limit` with `count` non-zero symbols on this set; None while searching."""
        from .enumeration import lighter_messages  # importing Numba takes half a second

        for message in lighter_messages(self.parity, self.p, count, limit) if count <= len(self.info) else ():
            word = None
            if message is not None:
                used = np.flatnonzero(message)
                word = np.zeros(len(self.info) + len(self.others), np.uint8)
                word[self.info] = message
                word[self.others] = message[used].astype(np.int64) @ self.parity[used] % self.p
            yield word
