import math

import pytest

from treeldpc.codes import load_code
from treeldpc.common import BadInput
from treeldpc.golden import FloatingDesign
from treeldpc.sim import error_rates

DESIGN = FloatingDesign(load_code("type2_l3_p2s1"), "min-sum")


def test_limits_mean_what_they_do_on_the_command_line():
    (point,) = error_rates(DESIGN, [0], frame_errors=0, max_frames=3e3)
    assert point["frames"] == 3000 and point["frame_errors"] > 100


@pytest.mark.parametrize(("level", "limits"), [(math.nan, {}), (math.inf, {}), (1, {"max_frames": 0})])
def test_bad_arguments_are_refused(level, limits):
    with pytest.raises(BadInput, match="must be"):
        error_rates(DESIGN, [level], **limits)
