from dataclasses import asdict, replace

import numpy as np
import pytest

from treeldpc.codes import Code, load_code
from treeldpc.common.errors import BadInput
from treeldpc.golden import Arithmetic, Flipping, awgn_llrs, default_arithmetic, quantize, random_codewords
from treeldpc.golden.flip_search import find_flipping
from treeldpc.golden.flipping import band_shift, flip

FANO, ARITHMETIC = load_code("type2_l3_p2s1"), Arithmetic(4, 3, 1, 1)
MAJORITY = Flipping([*range(1, 8)], [[[3] * 8] * 2], [*range(8)], [4] * 16)


def one_by_one(code, arithmetic, flipping, llrs):
    """docs/flipping.md, word for word."""
    H, signs = code.dense().astype(int), [int(llr < 0) for llr in llrs]
    levels = [sum(min(abs(int(llr)), arithmetic.llr_max) >= floor for floor in flipping.floors) for llr in llrs]
    word = list(signs)
    for table in flipping.thresholds:
        failed = H.T @ (H @ word % 2)
        word = [bit ^ int(failed[j] >= table[bit != signs[j]][levels[j]]) for j, bit in enumerate(word)]
    cost = sum(flipping.weights[level] for level, bit, sign in zip(levels, word, signs, strict=True) if bit != sign)
    return word, not (H @ word % 2).any() and cost < flipping.guard[levels.count(7) >> band_shift(code.n)]


def test_one_error_is_corrected_unless_it_costs_too_much():
    llrs = np.full((3, 7), 7)
    llrs[:, 2] = -3, -4, -128
    bits, settled = flip(FANO, ARITHMETIC, MAJORITY, llrs)
    assert not bits.any() and settled.tolist() == [True, False, False]


def test_the_model_does_what_the_manual_says(irregular_code, any_arithmetic, any_flipping):
    rng, settled = np.random.default_rng(1), 0
    for _ in range(12):
        code, arithmetic = irregular_code(rng, 40), any_arithmetic(rng)
        flipping = any_flipping(rng, code, arithmetic)
        llrs = quantize(awgn_llrs(code, random_codewords(code, 11, rng), 5, rng), arithmetic)
        llrs[0, 0] = -128
        got = flip(code, arithmetic, flipping, llrs)
        assert [one_by_one(code, arithmetic, flipping, frame) for frame in llrs] == [
            (bits.tolist(), flag) for bits, flag in zip(*got, strict=True)
        ]
        settled += got[1].sum()
    assert 10 < settled < 120


def test_the_search_is_seeded_and_settles_most_frames_whose_llrs_are_scaled_right():
    code, rng = load_code("type2_l3_p2s3"), np.random.default_rng(1)
    arithmetic = default_arithmetic(code)
    flipping = find_flipping(code, arithmetic, 2, 5.0)
    assert flipping == find_flipping.__wrapped__(code, arithmetic, 2, 5.0) and flipping.passes == 2
    words = random_codewords(code, 5000, rng)
    llrs = awgn_llrs(code, words, 5, rng)
    bits, settled = flip(code, arithmetic, flipping, quantize(llrs, arithmetic))
    assert settled.mean() > 0.9 and np.array_equal(bits[settled], words[settled])
    assert flip(code, arithmetic, flipping, quantize(llrs / 8, arithmetic))[1].mean() < 0.01


@pytest.mark.parametrize("gain", [0.5, 1, 2])
def test_the_guard_stops_wrong_codewords_whatever_the_gain(gain):
    code, rng = load_code("type2_l3_p2s3"), np.random.default_rng(1)
    arithmetic = default_arithmetic(code)
    flipping, words = find_flipping(code, arithmetic, 2, 5.0), random_codewords(code, 20_000, rng)
    llrs = quantize(gain * 2 * awgn_llrs(code, words, 2, rng), arithmetic)  # as strong as at 5 dB, but noisier
    answers = (flip(code, arithmetic, each, llrs) for each in (flipping, replace(flipping, guard=[999] * 16)))
    guarded, unguarded = (np.count_nonzero(settled & (bits != words).any(axis=1)) for bits, settled in answers)
    assert unguarded >= 20 and guarded * 5 <= unguarded


def test_the_search_takes_any_matrix(irregular_code, any_arithmetic):
    rng = np.random.default_rng(2)
    for _ in range(3):
        code, arithmetic = irregular_code(rng), any_arithmetic(rng)
        flipping, words = find_flipping(code, arithmetic, 2, 6.0), random_codewords(code, 4, rng)
        bits, settled = flip(code, arithmetic, flipping, np.where(words, -127, 127))
        assert settled.all() and np.array_equal(bits, words)


@pytest.mark.parametrize(
    "change",
    [
        {"thresholds": []},
        {"thresholds": None},
        {"thresholds": [[[0] * 8] * 2]},
        {"thresholds": [[[3] * 8] * 2] * 9},
        {"thresholds": [[3] * 8]},
        {"floors": [1] * 8},
        {"weights": [1.0] * 8},
        {"guard": [True] * 16},
        {"guard": "x" * 16},
    ],
)
def test_bad_tables_are_refused(change):
    with pytest.raises(BadInput, match=next(iter(change))):
        Flipping(**asdict(MAJORITY) | change)


def test_what_cannot_be_flipped_is_refused():
    with pytest.raises(BadInput, match=r"GF\(3\)"):
        find_flipping(FANO, replace(ARITHMETIC, field=3), 1, 4.0)
    with pytest.raises(BadInput, match="255 checks"):
        find_flipping(Code.from_dense(np.ones((255, 2), int)), ARITHMETIC, 1, 4.0)
    with pytest.raises(BadInput, match="from 1 to 8"):
        find_flipping(FANO, ARITHMETIC, 9, 4.0)
