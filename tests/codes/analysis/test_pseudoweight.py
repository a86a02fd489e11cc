import numpy as np
import pytest

from treeldpc.codes import Code, awgn_weight, bsc_weight, in_cone, load_code, minimum_pseudoweight, psc_weight
from treeldpc.codes.analysis.pseudoweight import _random_direction, _Section, _whole_numbers
from treeldpc.common import BadInput

HAMMING = Code.from_dense([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])


@pytest.mark.parametrize(
    ("x", "awgn", "bsc"),
    [([0, 0], 0, 0), ([1, 1, 1, 0], 3, 3), ([2, 2, 2, 2], 4, 4), ([2, 1, 1], 8 / 3, 2), ([1, 3, 1], 25 / 11, 1)],
)
def test_binary_weights(x, awgn, bsc):
    assert (awgn_weight(x), bsc_weight(x)) == (pytest.approx(awgn), bsc)
    assert psc_weight(np.transpose([1 - np.divide(x, 3), np.divide(x, 3)])) == bsc


def test_pary_weight():
    for word in ([0, 2, 1, 4, 0], [3, 3, 1, 4, 0]):
        assert psc_weight(np.eye(5)[word]) == np.count_nonzero(word)
    # Each error gains 1/2 and removes a cost of 1: two of three tie, and three of four win.
    assert [psc_weight([[0, 0.5, 0.5]] * rows) for rows in (3, 4)] == [4, 5]
    with pytest.raises(BadInput, match="add up to 1"):
        psc_weight([[0.5, 0.2]])
    with pytest.raises(BadInput, match="negative"):
        awgn_weight([1, -1])


def test_the_cone():
    assert in_cone(HAMMING, [0, 0, 0, 1, 1, 1, 1]) and in_cone(HAMMING, [1, 1, 1, 2, 0, 0, 0])
    assert not in_cone(HAMMING, [1, 1, 1, 3, 0, 0, 0])


def test_the_search_meets_the_tree_bound_of_a_plane():
    code = load_code("type2_l3_p2s2")
    found = minimum_pseudoweight(code, seconds=600)
    assert (str(found.awgn), str(found.bsc)) == ("6", "6")
    assert in_cone(code, found.awgn.witness)


def test_linear_programming_finds_pseudocodewords_lighter_than_any_codeword():
    code, rng = load_code("type2_l3_p3s1"), np.random.default_rng(0)  # a repetition code: distance 13
    section = _Section(code)
    vertices = [x for _ in range(10) for x in section.climb(_random_direction(code, rng), np.inf)]
    witnesses = [_whole_numbers(code, x) for x in vertices]
    H = code.dense().astype(int)
    assert all(np.all(2 * (H * x).max(axis=1) <= H @ x) for x in witnesses)
    assert min(map(awgn_weight, witnesses)) == 6


def test_an_empty_cone_and_a_bad_start():
    assert minimum_pseudoweight(Code.from_dense([[1, 0], [1, 1]])).awgn.witness is None
    with pytest.raises(BadInput, match="fundamental cone"):
        minimum_pseudoweight(HAMMING, start=[1, 0, 0, 0, 0, 0, 0])
