"""The result of a search for a least weight."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Bounds:
    """`lower` is proven, by `proof`. `upper` is the weight of `witness`, a vector of length n.

    All three are None where there is no non-zero word.
    """

    lower: float | None
    upper: float | None
    witness: np.ndarray | None
    proof: str

    @property
    def exact(self) -> bool:
        return self.upper is not None and self.lower == self.upper

    def as_json(self) -> dict[str, Any]:
        witness = None if self.witness is None else self.witness.tolist()
        return {"lower": self.lower, "upper": self.upper, "exact": self.exact, "proof": self.proof, "witness": witness}

    def __str__(self) -> str:
        if self.upper is None:
            return "none"
        return f"{self.upper:g}" if self.exact else f"{self.lower:g} to {self.upper:.6g}"
