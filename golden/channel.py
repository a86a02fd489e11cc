"""Channels, and the quantiser in front of a fixed-point decoder.

A bit has one natural-log LLR. A symbol of GF(p) has p - 1 along a last axis: log P(0)/P(a) for a = 1 to p - 1.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from treeldpc.codes import Code
from treeldpc.codes.arrays import symbols
from treeldpc.common.errors import BadInput

from .arithmetic import Arithmetic
from .symbols import BYTE_MAX, limited

_CERTAIN = 2.0**40  # stands for an infinite LLR, and leaves whole numbers exact when it is subtracted


def noise_sigma(code: Code, ebn0_db: ArrayLike, field: int = 2) -> NDArray[np.float64]:
    """The noise's standard deviation for symbols of mean energy one, at the code's true rate in bits."""
    bits = code.encoder(field).k / (code.n - len(code.punctured)) * math.log2(field)
    return 1 / np.sqrt(2 * bits * 10 ** (np.asarray(ebn0_db, dtype=np.float64) / 10))


def random_codewords(code: Code, count: int, rng: np.random.Generator, field: int = 2) -> NDArray[np.uint8]:
    """`count` codewords of uniformly random messages over GF(`field`)."""
    encoder = code.encoder(field)
    return encoder.encode(rng.integers(0, field, (count, encoder.k), dtype=np.uint8))


def pam_levels(field: int) -> NDArray[np.float64]:
    """The amplitude of each value: evenly spaced, falling, with mean energy one. Two levels are BPSK's 1 and -1."""
    return (field - 1 - 2 * np.arange(field)) / math.sqrt((field**2 - 1) / 3)


def pam_penalty_db(field: int) -> float:
    """How much more Eb/N0 than BPSK the levels need, to lie as many deviations apart."""
    return 10 * math.log10((field**2 - 1) / 3 / math.log2(field))


def pam_llrs(received: ArrayLike, sigma: ArrayLike, field: int) -> NDArray[np.float64]:
    """The LLRs of amplitudes that were sent as `pam_levels` and met Gaussian noise of deviation `sigma`."""
    levels, amplitudes = pam_levels(field), np.asarray(received)[..., None]
    llrs = (levels[0] - levels[1:]) * (amplitudes - (levels[0] + levels[1:]) / 2) / np.asarray(sigma)[..., None] ** 2
    return llrs[..., 0] if field == 2 else llrs


def awgn_llrs(
    code: Code, codewords: ArrayLike, ebn0_db: ArrayLike, rng: np.random.Generator, field: int = 2
) -> NDArray[np.float64]:
    """The LLRs of codewords sent by BPSK or p-level PAM, zero where punctured. `ebn0_db` is one, or one a frame."""
    sent = pam_levels(field)[np.asarray(codewords, dtype=np.intp)]
    sigma = noise_sigma(code, ebn0_db, field)[..., None]
    llrs = pam_llrs(sent + sigma * rng.standard_normal(sent.shape), sigma, field)
    np.moveaxis(llrs, sent.ndim - 1, 0)[list(code.punctured)] = 0
    return llrs


def symbol_llrs(received: ArrayLike, crossover: ArrayLike, field: int) -> NDArray[np.float64]:
    """The LLRs of symbols that are each wrong with chance `crossover`, which is one value, or one a frame."""
    chance = np.asarray(crossover, dtype=np.float64)
    if not ((chance > 0) & (chance < 1 - 1 / field)).all():
        raise BadInput(f"the crossover is {chance}; over GF({field}) it is above 0 and below {1 - 1 / field:.3g}")
    units = unit_llrs(symbols(received, np.shape(received)[-1], field, "received word"), field)
    trust = np.log((1 - chance) * (field - 1) / chance)[..., None]
    return units.astype(np.float64) * (trust if field == 2 else trust[..., None])


def unit_llrs(words: NDArray[np.integer], field: int) -> NDArray[np.int64]:
    """The LLRs by which every value but a word's own costs 1."""
    llrs = (words[..., None] == 0).astype(np.int64) - (words[..., None] == np.arange(1, field))
    return llrs[..., 0] if field == 2 else llrs


def symmetric_llrs(
    code: Code, codewords: ArrayLike, crossover: ArrayLike, rng: np.random.Generator, field: int = 2
) -> NDArray[np.float64]:
    """The LLRs of codewords sent over the p-ary symmetric channel, zero where punctured."""
    sent = np.asarray(codewords)
    errors = rng.integers(1, field, sent.shape) * (rng.random(sent.shape) < np.asarray(crossover)[..., None])
    llrs = symbol_llrs((sent + errors) % field, crossover, field)
    np.moveaxis(llrs, sent.ndim - 1, 0)[list(code.punctured)] = 0
    return llrs


def quantize(llrs: ArrayLike, arithmetic: Arithmetic) -> NDArray[np.int8]:
    """The input bytes for natural-log LLRs: `round(llr * llr_scale)`, halves to even, kept within a byte.

    Over GF(p) the last axis holds one symbol's LLRs, or those of several symbols end to end.
    """
    scaled, each = np.asarray(llrs, dtype=np.float64) * arithmetic.llr_scale, arithmetic.symbol_llrs
    if np.isnan(scaled).any():
        raise BadInput("an LLR is NaN; give 0 for a bit of which nothing is known")
    if each > 1 and (not scaled.ndim or scaled.shape[-1] % each):
        raise BadInput(f"the LLRs have shape {scaled.shape}; over GF({arithmetic.field}) give {each} for each symbol")
    whole = np.rint(scaled).clip(-_CERTAIN, _CERTAIN).reshape(-1, each)
    return limited(whole, BYTE_MAX).astype(np.int8).reshape(scaled.shape)
