import pickle

import numpy as np
import pytest

from treeldpc.codes import Code, load_code
from treeldpc.common import BadInput


def test_edges_are_numbered_row_by_row():
    code = Code.from_rows([[3, 0], [], [1, 3, 2]], 5)
    assert (code.n, code.m, code.edges) == (5, 3, 5)
    assert code.edge_rows.tolist() == [0, 0, 2, 2, 2]
    assert code.edge_columns.tolist() == [0, 3, 1, 2, 3]
    assert code.row_starts.tolist() == [0, 2, 2, 5]
    assert code.column_degrees.tolist() == [1, 1, 1, 2, 0]
    assert code.row(-1).tolist() == [1, 2, 3]


def test_codes_are_equal_by_content_and_immutable():
    code = Code.from_rows([[0, 1], [1, 2]], 3, name="one")
    same = Code.from_dense([[1, 1, 0], [0, 1, 1]], name="other")
    assert len({code, same, pickle.loads(pickle.dumps(code))}) == 1
    assert code != Code.from_rows([[0, 1], [1, 2]], 3, punctured=[0])
    assert code != Code.from_rows([[0, 1], [1, 2]], 4)
    with pytest.raises(ValueError, match="read-only"):
        code.edge_columns[0] = 2
    with pytest.raises(AttributeError):
        code.n = 4


def test_rate_counts_only_the_bits_sent():
    assert Code.from_rows([[0, 1, 2]], 3, punctured=[2]).rate == 1


@pytest.mark.parametrize("field", [2, 3, 251])
def test_syndrome_is_the_matrix_product(field):
    rng = np.random.default_rng(1)
    H = rng.integers(2, size=(6, 700))
    H[[0, 3, 5]] = 0
    words = rng.integers(field, size=(2, 3, 700))
    assert np.array_equal(Code.from_dense(H).syndrome(words, field), words @ H.T % field)


def test_circulant_taps():
    assert Code.from_rows([[0, 2], [0, 1], [1, 2]], 3).circulant_taps == (0, 2)
    assert Code.from_rows([[0, 2], [1, 2], [0, 1]], 3).circulant_taps is None
    assert load_code("type1b_p2s2").circulant_taps is None


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Code.from_rows([[0, 3]], 3), "from 0 to 2"),
        (lambda: Code.from_rows([[0, -1]], 3), "from 0 to 2"),
        (lambda: Code.from_rows([[0, 1.5]], 3), "whole numbers"),
        (lambda: Code.from_rows([[1, 1]], 3), "twice"),
        (lambda: Code.from_rows([], 3), "at least one row"),
        (lambda: Code.from_rows([[0]], 10**12), "limit"),
        (lambda: Code.from_rows([[0]], 1, punctured=[0]), "every column"),
        (lambda: Code.from_dense([[0, 0]]), "all zero"),
        (lambda: Code.from_dense([[1, 2]]), r"H\[0, 1\] is 2"),
        (lambda: Code.from_dense([[1, np.nan]]), "nan"),
        (lambda: Code.from_dense([[1, 0], [1]]), "differ in length"),
        (lambda: Code.from_dense([1, 0]), "two-dimensional"),
    ],
)
def test_bad_matrices_are_refused(build, message):
    with pytest.raises(BadInput, match=message):
        build()


def test_shuffling_moves_the_punctured_columns_along():
    code = Code.from_dense(np.triu(np.ones((6, 6))), punctured=[1, 4])
    other = code.shuffled(1)
    assert code != other == code.shuffled(1) != code.shuffled(2)
    assert sorted(other.column_degrees[list(other.punctured)]) == [2, 5]
    assert sorted(other.row_degrees) == sorted(code.row_degrees) != other.row_degrees.tolist()[::-1]
