"""Random words for a core under test, and their LLRs after a channel."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from treeldpc.golden import awgn_llrs, quantize, random_codewords
from treeldpc.golden.channel import pam_penalty_db
from treeldpc.hdl.core.port_format import Ports


def random_words(ports: Ports, count: int, rng: np.random.Generator) -> NDArray[np.uint8]:
    """Codewords, or any words at all if the core is told their syndromes."""
    design = ports.design
    if ports.takes_syndromes:
        return rng.integers(0, design.field, (count, design.code.n), np.uint8)
    return random_codewords(design.code, count, rng, design.field)


def syndromes_of(ports: Ports, words: NDArray[np.uint8]) -> NDArray[np.uint8] | None:
    """None for a core that takes none."""
    return ports.design.code.syndrome(words, ports.design.field) if ports.takes_syndromes else None


def noisy_llrs(
    ports: Ports, words: NDArray[np.uint8], ebn0_db: ArrayLike, rng: np.random.Generator, gain: float = 1
) -> NDArray[np.int8]:
    """Input bytes after Gaussian noise that harms the symbols about as much as `ebn0_db` harms bits."""
    design = ports.design
    llrs = awgn_llrs(design.code, words, np.add(ebn0_db, pam_penalty_db(design.field)), rng, design.field)
    return quantize(gain * llrs, design.arithmetic)
