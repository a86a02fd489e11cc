"""The compiled inner loop of the distance search: all combinations of a given number of generator rows.

Rows are arrays of 64-bit words, which hold 64 bits or, for p > 2, eight symbols.
"""

from collections.abc import Iterator

import numpy as np

from treeldpc.common.integers import ceil_div
from treeldpc.common.numba_cache import cached_njit

_WORDS_A_CALL = 20_000_000  # some tens of milliseconds, after which the caller may stop
_0, _1, _2, _4, _8, _56, _256 = (np.uint64(number) for number in (0, 1, 2, 4, 8, 56, 256))
_LOW_BITS, _LOW_BYTES = np.uint64(0x0001000100010001), np.uint64(0x00FF00FF00FF00FF)
_01, _0F, _33, _55, _7F, _80 = (np.uint64(0x0101010101010101 * byte) for byte in (1, 0x0F, 0x33, 0x55, 0x7F, 0x80))

_compiled = cached_njit()


@_compiled
def _weight(x: np.uint64, p: int) -> np.int64:
    """The non-zero bits, or for p > 2 the non-zero bytes, of one word."""
    if p > 2:
        x = (((x & _7F) + _7F) | x) & _80
    x -= (x >> _1) & _55  # LLVM turns these three lines into a population count
    x = (x & _33) + ((x >> _2) & _33)
    return np.int64((((x + (x >> _4)) & _0F) * _01) >> _56)


@_compiled
def _sum(x: np.uint64, y: np.uint64, p: int) -> np.uint64:
    """Add two words symbol by symbol. Odd and even bytes go separately, so that each sum has 16 bits to itself."""
    if p == 2:
        return x ^ y
    total, modulus = np.uint64(0), np.uint64(p)
    for shift in (_0, _8):
        lanes = ((x >> shift) & _LOW_BYTES) + ((y >> shift) & _LOW_BYTES)
        wrapped = ((lanes + (_256 - modulus) * _LOW_BITS) >> _8) & _LOW_BITS
        total |= (lanes - wrapped * modulus) << shift
    return total


@_compiled
def _advance(table: np.ndarray, p: int, state: np.ndarray, sums: np.ndarray, best: np.ndarray, limit: int) -> int:
    """Go on from `state` for a while. Return the lightest parity weight below `limit`, whose state goes in `best`.

    `state` holds the chosen rows, ascending, over their factors. All but the last turn like an odometer, with
    `sums[d]` the sum of the first d; the last is subtracted, which needs only a comparison. At the end `state[1, -1]`
    is zero. Arrays are indexed in full, since making a view of a row costs more than the work on it.
    """
    rows, factors, last = state[0], state[1], state.shape[1] - 1
    (k, width), work = table.shape, 0
    while work < _WORDS_A_CALL:
        first = rows[last - 1] + 1 if last else 0
        for row in range(first, k):
            weight = 0
            for word in range(width):
                weight += _weight(sums[last, word] ^ table[row, word], p)
                if weight >= limit:
                    break
            if weight < limit:
                limit, rows[last] = weight, row
                for depth in range(last + 1):
                    best[0, depth], best[1, depth] = rows[depth], factors[depth]
        work += (k - first + 4) * (width + 1)

        turned = last - 1
        while turned >= 0 and factors[turned] == p - 1 and rows[turned] == k - 1 - (last - turned):
            turned -= 1
        if turned < 0:
            factors[last] = 0
            break
        for depth in range(turned, last):
            if depth == turned and factors[depth] < p - 1:
                factors[depth], base = factors[depth] + 1, depth + 1
            else:
                rows[depth], factors[depth], base = rows[max(turned, depth - 1)] + 1, 1, depth
            for word in range(width):
                sums[depth + 1, word] = _sum(sums[base, word], table[rows[depth], word], p)
    return limit


def _as_words(symbols: np.ndarray, p: int) -> np.ndarray:
    packed = np.packbits(symbols, axis=1) if p == 2 else symbols
    words = np.zeros((len(packed), ceil_div(packed.shape[1], 8) * 8), np.uint8)
    words[:, : packed.shape[1]] = packed
    return words.view(np.uint64)


def lighter_messages(parity: np.ndarray, p: int, count: int, limit: int) -> Iterator[np.ndarray | None]:
    """Try every message of `count` non-zero symbols, up to a common factor, on the generator [I | parity].

    Yields now and then: a message whose codeword is lighter than `limit` and all before it, or else None.
    """
    state = np.stack([np.arange(count), np.ones(count, np.int64)])
    state[1, -1] = p - 1
    starts = np.cumsum(np.pad(parity[: count - 1], ((1, 0), (0, 0))), axis=0) % p
    table, sums, best = _as_words(parity, p), _as_words(starts.astype(np.uint8), p), state.copy()
    limit -= count
    while state[1, -1]:
        message = None
        if (weight := _advance(table, p, state, sums, best, limit)) < limit:
            limit, message = weight, np.zeros(len(parity), np.uint8)
            message[best[0]] = best[1]
        yield message
