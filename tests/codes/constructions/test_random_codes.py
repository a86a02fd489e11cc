import numpy as np
import pytest

from treeldpc.codes import load_code, random_code
from treeldpc.common import BadInput


@pytest.mark.parametrize(("n", "m"), [(7, 7), (26, 13), (73, 28), (273, 82), (1000, 500)])
def test_weight_three_even_rows_and_no_four_cycles(n, m):
    code = random_code(n, m, seed=2)
    H = code.dense().astype(float)
    assert (code.n, code.m, set(code.column_degrees)) == (n, m, {3})
    assert np.ptp(code.row_degrees) <= 1
    assert np.triu(H @ H.T, 1).max() == 1


def test_seed_name_and_rate():
    assert random_code(100, rate=0.5, seed=3) == load_code("random_n100_m50_s3") != random_code(100, 50, 4)


@pytest.mark.parametrize("arguments", [{"m": 6}, {}, {"rate": 1}, {"m": 9, "rate": 0.1}, {"m": 9, "seed": -1}])
def test_impossible_requests(arguments):
    with pytest.raises(BadInput):
        random_code(10, **arguments)
