"""BPSK over white Gaussian noise, and the quantiser in front of a fixed-point decoder."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from treeldpc.codes import Code
from treeldpc.common.errors import BadInput

from .arithmetic import Arithmetic


def noise_sigma(code: Code, ebn0_db: ArrayLike) -> NDArray[np.float64]:
    """The noise's standard deviation for symbols of plus and minus one, at the code's true rate."""
    return 1 / np.sqrt(2 * code.rate * 10 ** (np.asarray(ebn0_db, dtype=np.float64) / 10))


def random_codewords(code: Code, count: int, rng: np.random.Generator) -> NDArray[np.uint8]:
    """`count` codewords of uniformly random messages."""
    return code.encode(rng.integers(0, 2, (count, code.k), dtype=np.uint8))


def awgn_llrs(code: Code, codewords: ArrayLike, ebn0_db: ArrayLike, rng: np.random.Generator) -> NDArray[np.float64]:
    """Natural-log LLRs of the received codewords, zero where punctured. `ebn0_db` is one value, or one a frame."""
    symbols = 1.0 - 2.0 * np.asarray(codewords)
    sigma = noise_sigma(code, ebn0_db)[..., None]
    llrs = 2 * (symbols + sigma * rng.standard_normal(symbols.shape)) / sigma**2
    llrs[..., list(code.punctured)] = 0
    return llrs


def quantize(llrs: ArrayLike, arithmetic: Arithmetic) -> NDArray[np.int8]:
    """The input bytes for natural-log LLRs: `round(llr * llr_scale)`, halves to even, kept within a byte."""
    scaled = np.asarray(llrs, dtype=np.float64) * arithmetic.llr_scale
    if np.isnan(scaled).any():
        raise BadInput("an LLR is NaN; give 0 for a bit of which nothing is known")
    return np.clip(np.rint(scaled), -127, 127).astype(np.int8)
