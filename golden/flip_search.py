"""A seeded search for the thresholds and the guard of bit flipping, for any H on the AWGN channel.

Flipping treats all codewords alike, so the search follows only the errors: a word here is 1 where a bit is wrong.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from treeldpc.codes import Code
from treeldpc.codes.analysis.graph import graph_bound
from treeldpc.common.errors import BadInput

from .arithmetic import Arithmetic
from .channel import noise_sigma
from .flipping import BANDS, LEVELS, MAX_PASSES, Checks, Flipping, band_shift, check_flippable, highest_threshold

Bytes = NDArray[np.uint8]

_EDGE_FRAMES, _FEWEST_FRAMES, _MOST_FRAMES = 12_000_000, 16, 4_000  # a batch's size
_POOL = 8  # batches from which the hardest frames are kept
_SWEEPS = 3
_DRAWS = 2**16
_LEVEL_LLR = 1.0  # from one level to the next, as a natural logarithm

# A wrong codeword is told from a right one mostly by the strong bits that it flips.
_WEIGHTS = (0, 1, 1, 2, 3, 4, 5, 7)
_GAINS = (0.5, 0.7, 1)  # of LLRs, for which the guard is set
_GAP = 0.35  # a wrong codeword costs more than the right one by about this share of the weight of its d bits
_ABOVE_RIGHT, _BELOW_WRONG = 2.9, 1.7  # standard deviations of the right one's cost, within which the limit stays
_HARSH_DB, _HARSH_BATCHES, _FEWEST_SEEN = 1, 24, 3  # wrong codewords are sought on a channel that is so much worse
_LET_THROUGH = 2e-7  # of that channel's frames, if the costs of wrong codewords are normal
_LOW_SHARE, _MARGIN = 0.05, 0.65  # but the limit need be no less than this part of the cost that so few are below


@lru_cache(maxsize=32)
def find_flipping(code: Code, arithmetic: Arithmetic, passes: int, ebn0_db: float, seed: int = 1) -> Flipping:
    """Tables that settle as many frames as they safely can at this Eb/N0. It takes a second or a few."""
    check_flippable(code, arithmetic)
    if not 1 <= passes <= MAX_PASSES:
        raise BadInput(f"flip_passes is {passes}; give from 1 to {MAX_PASSES}, or 0 for no flipping")
    source = _Source(code, arithmetic, seed)
    tables = _thresholds(source, ebn0_db, passes)
    return Flipping(source.floors, tables.tolist(), _WEIGHTS, _guard(source, ebn0_db, tables))


class _Frames(NamedTuple):
    """`[column, frame]`: whether the channel's sign is wrong, and the level."""

    wrong: Bytes
    levels: Bytes

    def only(self, kept: np.ndarray) -> "_Frames":
        return _Frames(*(part.take(kept, axis=1) for part in self))


class _Source:
    """Seeded batches of a code's frames, as flipping sees them."""

    def __init__(self, code: Code, arithmetic: Arithmetic, seed: int) -> None:
        self.code, self.arithmetic, self.checks = code, arithmetic, Checks(code)
        step = min(arithmetic.llr_scale * _LEVEL_LLR, arithmetic.llr_max / (LEVELS - 1))
        self.floors = tuple(max(round(level * step), 1) for level in range(1, LEVELS))
        self.size = min(max(_EDGE_FRAMES // code.edges, _FEWEST_FRAMES), _MOST_FRAMES)
        self._rng = np.random.default_rng(seed)

    def draw(self, ebn0_db: float, gain: float = 1) -> _Frames:
        """`gain` multiplies the LLRs, as a receiver does that misjudges the noise."""
        sigma, most = float(noise_sigma(self.code, ebn0_db)), self.arithmetic.llr_max
        unit = 2 / sigma**2 * self.arithmetic.llr_scale * gain
        below = [_normal_below(((llr + 0.5) / unit - 1) / sigma) for llr in range(-most, most)]
        llrs = np.searchsorted(below, (np.arange(_DRAWS) + 0.5) / _DRAWS) - most
        wrong = np.where(llrs == 0, np.arange(_DRAWS) % 2, llrs < 0)  # an LLR of 0 reads as bit 0
        table = (wrong * LEVELS + np.searchsorted(self.floors, np.abs(llrs), "right")).astype(np.uint8)
        drawn = table.take(self._rng.integers(0, _DRAWS, (self.code.n, self.size), np.uint16))
        drawn[list(self.code.punctured)] = LEVELS * self._rng.integers(0, 2, (len(self.code.punctured), self.size))
        return _Frames(drawn // LEVELS, drawn % LEVELS)


def _normal_below(x: float) -> float:
    return math.erfc(-x / math.sqrt(2)) / 2


class _State(NamedTuple):
    """Before a pass: the frames that are no codeword yet, their errors and their bits' counts of failed checks."""

    frames: _Frames
    errors: Bytes
    counts: Bytes

    @classmethod
    def of(cls, checks: Checks, frames: _Frames, errors: Bytes) -> "_State":
        if 2 * len(kept := np.flatnonzero(errors.any(axis=0))) < errors.shape[1]:
            frames, errors = frames.only(kept), errors.take(kept, axis=1)
        return cls(frames, errors, checks.counts(errors))

    @property
    def entries(self) -> Bytes:
        """Each bit's place in a pass's table."""
        return (self.errors ^ self.frames.wrong) * np.uint8(LEVELS) + self.frames.levels

    def after(self, table: Bytes) -> Bytes:
        """The errors after a pass."""
        looked_up = self.entries.tobytes().translate(table.tobytes().ljust(256))  # far quicker than indexing
        return self.errors ^ (self.counts >= np.frombuffer(looked_up, np.uint8).reshape(self.counts.shape))


def _run(checks: Checks, state: _State, tables: Bytes) -> tuple[list[_State], Bytes]:
    """The state before each of these passes, and the errors after the last."""
    states = [state]
    for table in tables[:-1]:
        states.append(_State.of(checks, states[-1].frames, states[-1].after(table)))
    return states, states[-1].after(tables[-1])


def _trouble(errors: Bytes) -> float:
    """The frames that are not right. One that is nearly right counts for a little less, which smooths the search."""
    return float((errors.sum(axis=0, dtype=np.int32) ** 0.1).sum())


def _allowed(code: Code) -> tuple[NDArray[np.int64], int]:
    """The lowest thresholds of a pass, and the highest.

    A bit flips only if its failed checks outnumber the others by about its level. Bolder thresholds settle a few more
    frames, and give ten times the wrong codewords.
    """
    lowest, highest = np.ones((2, LEVELS), np.int64), highest_threshold(code)
    lowest[0, 2:] = (int(code.column_degrees.min()) + np.arange(2, LEVELS)) // 2
    return lowest.clip(1, highest), highest


def _likeliest(state: _State, highest: int) -> Bytes:
    """The thresholds that leave the fewest wrong bits after one pass."""
    cells = (state.entries.astype(np.int32) * 256 + state.counts) * 2 + state.errors
    seen = np.bincount(cells.ravel(), minlength=2 * LEVELS * 512).reshape(2, LEVELS, 256, 2)
    gains = np.cumsum((seen[..., 1] - seen[..., 0])[..., ::-1], axis=-1)[..., ::-1][..., 1 : highest + 1]
    best = gains == gains.max(axis=-1, keepdims=True)
    lowest, top = 1 + best.argmax(axis=-1), highest - best[..., ::-1].argmax(axis=-1)
    onward = np.maximum.accumulate(np.minimum(lowest[0] + 1, (lowest[0] + top[0]) // 2))
    return np.array([onward, np.minimum.accumulate((lowest[1] + top[1]) // 2)], np.uint8)


def _moves(passes: int) -> Iterator[tuple[int, int, slice]]:
    """Parts of the tables that are raised or lowered together."""
    parts = [slice(None), *(slice(level, level + 1) for level in range(LEVELS - 2)), slice(4, None)]
    return (move for move in product(range(passes), (0, 1), parts) if move[:2] != (0, 1))


def _thresholds(source: _Source, ebn0_db: float, passes: int) -> Bytes:
    checks, (lowest, highest) = source.checks, _allowed(source.code)
    frames = source.draw(ebn0_db)
    state, start = _State.of(checks, frames, frames.wrong), []
    for _ in range(passes):
        start.append(_likeliest(state, highest).clip(lowest, highest).astype(np.uint8))
        state = _State.of(checks, state.frames, state.after(start[-1]))
    tables = np.array(start)

    left = np.count_nonzero(state.errors.any(axis=0)) / source.size
    batches = min(max(round(0.25 / max(left, 1e-3)), 1), _POOL)
    pool = _Frames(*map(np.hstack, zip(*(source.draw(ebn0_db) for _ in range(batches)), strict=True)))
    frames = pool.only(np.argsort((pool.wrong * (pool.levels + 2)).sum(axis=0), kind="stable")[-source.size :])
    states, errors = _run(checks, _State.of(checks, frames, frames.wrong), tables)
    least = _trouble(errors)
    for _ in range(_SWEEPS):
        before = least
        for (number, flipped, levels), step in product(_moves(passes), (-1, 1)):
            moved = tables.astype(np.int64)
            moved[number, flipped, levels] += step
            if np.array_equal(tried := moved.clip(lowest, highest).astype(np.uint8), tables):
                continue
            later, errors = _run(checks, states[number], tried[number:])
            if (trouble := _trouble(errors)) < least:
                tables, least, states = tried, trouble, states[:number] + later
        if least > 0.98 * before:
            break
    return tables


def _cost(levels: Bytes, flipped: Bytes) -> NDArray[np.int64]:
    return (np.take(_WEIGHTS, levels) * flipped).sum(axis=0)


def _wrong_codewords(source: _Source, frames: _Frames, tables: Bytes) -> NDArray[np.int64]:
    """Two rows for the wrong codewords that flipping gives: the cost, and 1 if it is likelier than the right one."""
    states, errors = _run(source.checks, _State.of(source.checks, frames, frames.wrong), tables)
    fooled = np.flatnonzero(errors.any(axis=0) & ~source.checks.failed(errors).any(axis=0))
    wrong, levels = states[-1].frames.only(fooled)
    flipped = wrong ^ errors[:, fooled]
    return np.array([_cost(levels, flipped), (levels * flipped).sum(axis=0) < (levels * wrong).sum(axis=0)], np.int64)


def _safe_cost(source: _Source, ebn0_db: float, tables: Bytes, spread: float) -> float:
    """A cost that wrong codewords very seldom stay below, judged by those on a worse channel. Infinite without any."""
    harsh = (source.draw(ebn0_db - _HARSH_DB, 10 ** (_HARSH_DB / 10)) for _ in range(_HARSH_BATCHES))
    costs, is_likelier = np.hstack([_wrong_codewords(source, frames, tables) for frames in harsh])
    costs = costs[is_likelier == 0]  # the others fool min-sum too
    if len(costs) < _FEWEST_SEEN:
        return math.inf
    share = _LET_THROUGH * _HARSH_BATCHES * source.size / len(costs)
    in_tail = NormalDist(costs.mean(), max(costs.std(), spread, 1)).inv_cdf(share)
    return max(in_tail, _MARGIN * float(np.quantile(costs, _LOW_SHARE)))


def _guard(source: _Source, ebn0_db: float, tables: Bytes) -> tuple[int, ...]:
    """Limits that few right frames reach, lowered until they are far from the costs of wrong codewords.

    Weak LLRs make every cost small, so the limit falls with a frame's strong bits. It does not rise with them: on a
    better channel, wrong codewords cost hardly more.
    """
    distance, strengths, limits = graph_bound(source.code)[0], [0.0], [0.0]
    for gain in _GAINS:
        wrong, levels = source.draw(ebn0_db, gain)
        costs, strong = _cost(levels, wrong), (levels == LEVELS - 1).sum(axis=0)
        gap = _GAP * distance * np.take(_WEIGHTS, levels).mean()
        strengths.append(max(strong.mean() - strong.std(), strengths[-1]))
        limits.append(1 + costs.mean() + min(_ABOVE_RIGHT * costs.std(), max(gap - _BELOW_WRONG * costs.std(), 0)))
    share = min(_safe_cost(source, ebn0_db, tables, float(costs.std())) / limits[-1], 1)
    middles = (np.arange(1, BANDS) + 0.5) * 2 ** band_shift(source.code.n)
    return (0, *np.rint(share * np.interp(middles, strengths, limits)).clip(min=1).astype(int).tolist())
