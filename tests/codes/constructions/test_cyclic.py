import numpy as np
import pytest

from treeldpc.codes import Field, cyclic_eg, cyclic_type2_l3, load_code, type2_l3

ORDERS = [(2, 1), (3, 1), (2, 2), (5, 1), (7, 1), (2, 3), (3, 2), (2, 4), (5, 2), (2, 5)]


@pytest.mark.parametrize(("p", "s"), ORDERS)
def test_the_tree_gives_the_circulant_under_the_map(p, s):
    cyclic, tree = cyclic_type2_l3(Field(p, s)), type2_l3(Field(p, s)).code()
    assert sorted(cyclic.variables) == sorted(cyclic.checks) == list(range(tree.n))
    assert np.array_equal(tree.dense()[np.ix_(cyclic.checks, cyclic.variables)], cyclic.code.dense())
    assert cyclic.code == load_code(f"type2_l3_p{p}s{s}")
    taps = cyclic.code.circulant_taps
    assert sorted((a - b) % tree.n for a in taps for b in taps if a != b) == list(range(1, tree.n))


@pytest.mark.parametrize(("p", "s"), ORDERS)
def test_eg_is_the_tree_after_the_papers_deletions(p, s):
    cyclic, tree = cyclic_eg(Field(p, s)), type2_l3(Field(p, s))
    H, checks = tree.code().dense(), tree.labels(checks=True)
    root, chosen = tree.labels().index("root"), checks.index("(0,0)'c")
    assert set(range(len(H))) - set(cyclic.checks) == {chosen, *np.flatnonzero(H[:, root])}
    assert set(range(len(H))) - set(cyclic.variables) == {root, *np.flatnonzero(H[chosen])}
    assert np.array_equal(H[np.ix_(cyclic.checks, cyclic.variables)], cyclic.code.dense())
    assert len(cyclic.code.circulant_taps) == p**s


@pytest.mark.parametrize("s", range(1, 6))
def test_dimensions_follow_the_formulas_and_the_message_comes_first(s):
    assert load_code(f"type2_l3_p2s{s}").info_positions.tolist() == list(range(4**s + 2**s - 3**s))
    assert load_code(f"eg_p2s{s}").info_positions.tolist() == list(range(4**s - 3**s))


def test_the_broadcast_order():
    taps = (67, 85, 91, 113, 117, 134, 170, 179, 182, 193, 195, 226, 233, 234, 253, 263, 268)
    assert load_code("type2_l3_p2s4").circulant_taps == taps
