from itertools import islice, product

import numpy as np
import pytest

from treeldpc.codes import Code, load_code
from treeldpc.common import BadInput
from treeldpc.golden import FloatingDesign, awgn_llrs, decode_floating, random_codewords
from treeldpc.golden.floating import posteriors

TREE = Code.from_rows([[0, 1, 2], [2, 3, 4], [4, 5], [1, 6]], 7)


def after(iterations, design, frames):
    return next(islice(posteriors(design, frames), iterations - 1, None))


def normalised(log_likelihoods):
    weights = np.exp(log_likelihoods)
    return weights / weights.sum(axis=-1, keepdims=True)


@pytest.mark.parametrize("field", [2, 3, 5])
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_pary_sum_product_gives_the_true_marginals_on_a_tree(field, schedule):
    frames = np.random.default_rng(field).normal(0, 1.5, (4, 7, field))
    words = np.array(list(product(range(field), repeat=7)))
    words = words[~(words @ TREE.dense().T % field).any(axis=1)]
    weights = normalised(frames[:, np.arange(7), words].sum(axis=2))
    marginals = np.einsum("fw,wnp->fnp", weights, words[..., None] == np.arange(field))
    found = after(5, FloatingDesign(TREE, schedule=schedule, field=field), frames)
    np.testing.assert_allclose(normalised(found), marginals, atol=1e-10)


def test_pary_sum_product_is_the_binary_one_over_two_symbols():
    code, rng = load_code("type2_l3_p2s2"), np.random.default_rng(1)
    llrs = awgn_llrs(code, random_codewords(code, 50, rng), 1, rng)
    pairs = after(2, FloatingDesign(code), np.stack([llrs, 0 * llrs], axis=2))
    np.testing.assert_allclose(pairs[..., 0] - pairs[..., 1], after(2, FloatingDesign(code), llrs), atol=1e-4)


def test_min_sum_scales_before_it_takes_the_offset():
    design = FloatingDesign(Code.from_rows([[0, 1, 2]], 3), "min-sum", scale=0.5, offset=0.75)
    assert after(1, design, np.array([[4.0, -2, 1]])).tolist() == [[4, -2, 0.75]]


@pytest.mark.parametrize(
    "settings",
    [
        {"rule": "bit-flip"},
        {"schedule": "shuffled"},
        {"max_iterations": 0},
        {"scale": 0.5},
        {"rule": "min-sum", "scale": 2},
        {"rule": "min-sum", "offset": -1},
        {"rule": "min-sum", "field": 3},
        {"field": 4},
    ],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(BadInput):
        FloatingDesign(TREE, **settings)


@pytest.mark.parametrize("frames", [np.zeros((2, 8)), np.zeros((2, 7, 3)), np.full((1, 7), np.nan)])
def test_bad_frames_are_refused(frames):
    with pytest.raises(BadInput, match="give frames of shape"):
        decode_floating(FloatingDesign(TREE), frames)
