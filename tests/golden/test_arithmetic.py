import pytest

from treeldpc.common import BadInput
from treeldpc.golden import Arithmetic


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ((9, 3, 1, 0.5), "llr_bits is 9"),
        ((4, 2.5, 1, 0.5), "message_bits is 2.5"),
        ((4, 3, float("nan"), 0.5), "llr_scale is nan"),
        ((4, 3, 1, 1.5), "scale is 1.5"),
        ((4, 3, 1, 0.5, -1), "offset is -1"),
        ((4, 3, 1, 0.5, 3.1), "zero message"),
    ],
)
def test_bad_values_are_named(values, message):
    with pytest.raises(BadInput, match=message):
        Arithmetic(*values)
