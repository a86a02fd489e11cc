"""The channels in float32, written for speed. `golden.channel` has the plain forms."""

import math
from typing import Any

import numpy as np

from treeldpc.codes import Code
from treeldpc.golden.channel import noise_sigma, pam_levels

from .elementary import ROUNDER, cos_sin, log
from .lanes import inlined, kernel
from .simd import (
    VECTOR_BYTES,
    filled,
    float_bits,
    load,
    load_bytes,
    maximum,
    minimum,
    opaque,
    sqrt,
    store,
    store_bytes,
    to_float,
    vectors,
    where,
)
from .trellis import limit_costs

_LANES = VECTOR_BYTES // 4
_AHEAD = 8  # rows of random bits are made this long before their use, so that they have reached the cache
_CHUNK = 2**16  # values at a time for NumPy, whose temporaries then stay in cache


@inlined
def _random_rows(state: Any, words: np.ndarray, row: int) -> Any:
    """Two rows of what `numpy.random.SFC64.random_raw` gives from `state`. Returns the state after them."""
    a, b, c, counter = state
    for index in range(_LANES):
        words[np.uint64(row % _AHEAD * (_LANES // 2) + index)] = word = a + b + counter
        a, b, c = b ^ b >> np.uint64(11), c + (c << np.uint64(3)), (c << np.uint64(24) | c >> np.uint64(40)) + word
        # Or LLVM multiplies the recurrence out, which takes three times as long.
        b, c, counter = opaque(b), opaque(c), opaque(counter + np.uint64(1))
    return a, b, c, counter


@inlined
def _box_muller(bits: Any, angle: Any) -> tuple[Any, Any]:
    """Two vectors of noise from two of random bits. The angle covers half a circle, and a spare bit picks which.

    The noise reaches 6.6 sigma: all but 3 samples in 1e11.
    """
    radius = sqrt(-2 * log((to_float(bits & 2**31 - 1) + 0.5) * 2.0**-31))
    radius = where(bits < 0, 0 - radius, radius)
    cosine, sine = cos_sin(to_float(angle) * (math.pi * 2.0**-32))
    return radius * cosine, radius * sine


@inlined
def _put(bits: np.ndarray, row: int, noise: Any, shape: Any, reals: np.ndarray, integers: np.ndarray) -> None:
    mean, deviation, scale = shape
    llr = where(load_bytes(bits, row) > 0, filled(reals, -mean), mean) + noise * deviation
    if scale:
        store_bytes(integers, row, float_bits(minimum(maximum(llr * scale, -127), 127) + ROUNDER))
    else:
        store(reals, row, llr)


@kernel
def _receive(
    state: Any,
    random: np.ndarray,
    words: np.ndarray,
    bits: np.ndarray,
    shape: Any,
    reals: np.ndarray,
    integers: np.ndarray,
) -> None:
    """`words` is a view of `random`. `shape` is the LLRs' mean and deviation, and their scale or 0 for reals."""
    for row in range(0, _AHEAD, 2):
        state = _random_rows(state, words, row)
    for row in range(0, len(bits) // _LANES, 2):
        first, second = _box_muller(load(random, row % _AHEAD), load(random, row % _AHEAD + 1))
        state = _random_rows(state, words, row)
        _put(bits, row, first, shape, reals, integers)
        _put(bits, row + 1, second, shape, reals, integers)


def awgn(
    code: Code, words: np.ndarray, ebn0_db: float, rng: np.random.Generator, llr_scale: float | None = None
) -> np.ndarray:
    """The LLRs of `words` sent by BPSK, `quantized` if there is a scale. `rng` is an SFC64, and is not advanced."""
    sigma = float(noise_sigma(code, ebn0_db))
    state = tuple(rng.bit_generator.state["state"]["state"])
    random, spare = vectors(_AHEAD, np.int32), -words.size % (2 * _LANES)
    bits = np.pad(words.reshape(-1), (0, spare)) if spare else words.reshape(-1)
    reals, integers = np.empty(0 if llr_scale else len(bits), np.float32), np.empty(len(bits), np.int8)
    shape = tuple(np.array([2 / sigma**2, 2 / sigma, llr_scale or 0], np.float32))
    _receive(state, random, random.reshape(-1).view(np.uint64), bits, shape, reals, integers)
    return (integers if llr_scale else reals)[: words.size].reshape(words.shape)


def symmetric(
    field: int, words: np.ndarray, crossover: float, rng: np.random.Generator, llr_scale: float | None = None
) -> np.ndarray:
    """Each symbol becomes one of the others with chance `crossover`.

    Gives LLRs if binary and else log-likelihoods, or with a scale a core's input bytes.
    """
    shifts = rng.integers(1, field, words.shape, np.uint16) * (rng.random(words.shape) < crossover)
    trust = np.float32(math.log((1 - crossover) * (field - 1) / crossover))
    values = trust * (np.array([1, -1], np.float32) if field == 2 else np.eye(field, dtype=np.float32))
    if llr_scale is not None:
        values = quantized(values if field == 2 else values[:, :1] - values[:, 1:], llr_scale)
    return np.concatenate([values, values]).take(words + shifts, axis=0)


def pam(
    code: Code, field: int, words: np.ndarray, ebn0_db: float, rng: np.random.Generator, llr_scale: float | None = None
) -> np.ndarray:
    """The p - 1 LLRs of each symbol after p-level PAM, or with a scale a core's input bytes."""
    sigma, levels = np.float32(noise_sigma(code, ebn0_db, field)), pam_levels(field).astype(np.float32)
    received = levels.take(words) + sigma * rng.standard_normal(words.shape, np.float32)
    llrs = np.empty((*words.shape, field - 1), np.float32)
    for value, level in enumerate(levels[1:]):
        llrs[..., value] = (received - (levels[0] + level) / 2) * ((levels[0] - level) / sigma**2)
    return llrs if llr_scale is None else limit_costs(np.rint(llrs * np.float32(llr_scale)), field, 127)


def quantized(llrs: np.ndarray, llr_scale: float) -> np.ndarray:
    """The core's input bytes."""
    reals, integers = llrs.reshape(-1), np.empty(llrs.size, np.int8)
    for start in range(0, llrs.size, _CHUNK):
        integers[start : start + _CHUNK] = np.rint((reals[start : start + _CHUNK] * llr_scale).clip(-127, 127))
    return integers.reshape(llrs.shape)
