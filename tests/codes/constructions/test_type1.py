import pytest

from treeldpc.codes import Field, diameter, from_cycles, girth, search_type1a, type1a, type1b
from treeldpc.common import BadInput


@pytest.mark.parametrize(
    ("layers", "expected"),
    [(3, (10, 4, 6, 5)), (4, (22, 4, 8, 7)), (5, (46, 10, 10, 9)), (6, (94, 14, 12, 11)), (7, (190, 26, 12, 13))],
)
def test_type1a(layers, expected):
    code = type1a(layers).code()
    assert (code.n, code.k, girth(code), diameter(code)) == expected
    assert {*code.row_degrees, *code.column_degrees} == {3}


def test_the_search_finds_the_kept_permutations():
    assert type1a(7, search_type1a(7, girth=12, seed=44)).code() == type1a(7).code()


@pytest.mark.parametrize(
    ("p", "s", "binary_k", "pary_k"), [(3, 1, 3, 2), (2, 3, 31, 31), (7, 1, 11, 16), (3, 2, 15, 38)]
)
def test_type1b(p, s, binary_k, pary_k):
    code = type1b(Field(p, s)).code()
    assert (code.n, code.k, code.encoder(p).k, girth(code)) == (p ** (2 * s) + 1, binary_k, pary_k, 6)
    assert {*code.row_degrees, *code.column_degrees} == {p**s}


def test_cycle_notation():
    assert from_cycles("(0)(1,2,3)", 4) == (0, 2, 3, 1)
    for wrong in ("(0,1)(1,2)", "(0,4)", "0 1", "(0,-1)"):
        with pytest.raises(BadInput, match="disjoint cycles"):
            from_cycles(wrong, 4)
    with pytest.raises(BadInput, match="four permutations"):
        type1a(3, [(0, 0)] * 4)
