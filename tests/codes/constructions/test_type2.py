import itertools

import numpy as np
import pytest

from treeldpc.codes import Elements, Field, diameter, girth, orthogonal_squares, type2_l3, type2_l4


def test_the_squares_of_order_four_are_the_papers():
    field = Field(2, 2)
    rows = [" ".join(field.names[entry] for entry in row) for row in orthogonal_squares(field)[2]]
    assert rows == ["0 a a^2 1", "1 a^2 a 0", "a 0 1 a^2", "a^2 1 0 a"]


def test_the_squares_are_mutually_orthogonal():
    for one, other in itertools.combinations(orthogonal_squares(Field(3, 2)), 2):
        assert len(np.unique(9 * one + other)) == 81


def test_a_variable_meets_the_checks_that_the_paper_names():
    tree = type2_l3(Field(3))  # alpha is 2
    column = tree.code().dense()[:, tree.labels().index("(a,1)")]
    assert set(np.array(tree.labels(checks=True))[column == 1]) == {"(a)c", "(0,1)'c", "(1,0)'c", "(a,a)'c"}


@pytest.mark.parametrize(("p", "s"), [(2, 1), (3, 1), (2, 2), (5, 1), (7, 1), (2, 3), (3, 2), (11, 1)])
def test_the_closed_form_gives_a_quadrangle(p, s):
    code, q = type2_l4(Field(p, s)).code(), p**s
    assert (code.n, girth(code), diameter(code)) == (1 + q + q**2 + q**3, 8, 4)
    assert {*code.row_degrees, *code.column_degrees} == {q + 1}


def g(i):
    """The paper's map 0 -> 1 -> alpha -> alpha^2 -> 0."""
    return Elements(i.field, (i.numbers + 1) % 4)


@pytest.mark.parametrize(
    ("p", "s", "f", "k"),
    [
        (2, 1, lambda i, j, k, t: j + (i + 1) * t, 5),
        (2, 2, lambda i, j, k, t: j + g(i) * t, 35),
        (3, 1, lambda i, j, k, t: i * (k + 2 * i * t) + j, 15),
        (3, 2, lambda i, j, k, t: i * (k + 2 * i * t) + j, 369),  # the paper prints alpha for this 2
        (5, 1, lambda i, j, k, t: i * (k + 3 * i * t) + j, 65),
        (7, 1, lambda i, j, k, t: i * (k + 4 * i * t) + j, 175),
    ],
)
def test_the_papers_table_of_f(p, s, f, k):
    code = type2_l4(Field(p, s), f).code()
    assert (girth(code), diameter(code), code.k) == (8, 4, k)


def test_the_papers_entry_for_order_nine_gives_girth_six():
    field = Field(3, 2)
    assert girth(type2_l4(field, lambda i, j, k, t: i * (k + field.alpha * i * t) + j).code()) == 6
