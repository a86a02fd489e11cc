import numpy as np
import pytest

from treeldpc.codes import Code
from treeldpc.common import BadInput
from treeldpc.golden import Arithmetic, awgn_llrs, quantize, random_codewords

ARITHMETIC = Arithmetic(4, 3, 2, 0.5)


def test_llrs_follow_the_true_rate_and_are_zero_where_punctured():
    code = Code.from_dense([[1, 1, 1, 0], [1, 1, 1, 0], [0, 0, 1, 1]], punctured=[3])  # k = 2 of 3 bits sent
    rng = np.random.default_rng(1)
    sent = random_codewords(code, 20_000, rng)
    towards_sent = awgn_llrs(code, sent, 3.0, rng) * (1.0 - 2.0 * sent)
    mean = 4 * 2 / 3 * 10**0.3
    assert towards_sent[:, :3].mean() == pytest.approx(mean, rel=0.01)
    assert towards_sent[:, :3].var() == pytest.approx(2 * mean, rel=0.03)
    assert not towards_sent[:, 3].any()


def test_quantize_rounds_halves_to_even_and_stays_in_a_byte():
    assert quantize([0.25, 0.75, -1.3, 1e9, -np.inf], ARITHMETIC).tolist() == [0, 2, -3, 127, -127]


def test_quantize_refuses_nan():
    with pytest.raises(BadInput, match="NaN"):
        quantize([1, np.nan], ARITHMETIC)
