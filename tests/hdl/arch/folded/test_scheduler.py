import numpy as np
import pytest

from treeldpc.codes import Code, load_code
from treeldpc.common.errors import BadInput
from treeldpc.golden import Arithmetic
from treeldpc.hdl.arch.folded import FOLDED
from treeldpc.hdl.arch.folded.cost import expected_period
from treeldpc.hdl.arch.folded.scheduler import make_timetable
from treeldpc.hdl.blueprint import Shape

AWKWARD = {
    "one edge": Code.from_rows([[1]], 3),
    "every column in one bank": Code.from_rows([[0, 8, 16], [8, 24], [16, 24, 32], [0, 32]] * 5, 40),
    "a column in every check": Code.from_rows([[0, r, r + 1] for r in range(1, 60)], 64),
    "all ones": Code.from_dense(np.ones((12, 9), dtype=np.uint8)),
    "one long check among short ones": Code.from_rows([range(200)] + [[r] for r in range(150)], 200),
}


@pytest.mark.parametrize("name", ["type1b_p2s4", "type2_l4_p2s3"])
@pytest.mark.parametrize(("lanes", "share"), [(1, 1), (8, 0.92), (16, 0.9)])
def test_lanes_are_kept_busy(name, lanes, share):
    code = load_code(name)
    timetable = make_timetable(code, lanes)
    assert code.edges / timetable.period >= share * lanes
    assert timetable.period == pytest.approx(expected_period(code, timetable.pipeline), rel=0.06)


def test_eight_lanes_are_kept_busy_on_wimax(shared):
    code = load_code(str(shared / "matrices" / "WIMAX_288_576.alist"))
    assert code.edges / make_timetable(code, 8).period >= 7.4


def test_a_long_check_does_not_slow_the_short_ones():
    rng = np.random.default_rng(1)
    code = Code.from_rows([range(64)] + [rng.choice(600, 3, replace=False) for _ in range(400)], 600)
    assert code.edges / make_timetable(code, 4).period >= 3.5


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("lanes", [1, 8, *(pytest.param(lanes, marks=pytest.mark.repeat) for lanes in (2, 64))])
def test_awkward_matrices_get_a_sound_timetable(name, lanes):
    timetable = make_timetable(AWKWARD[name], lanes)
    assert timetable.broken_rule() is None
    timetable.schedule.validate(timetable.code)


def test_random_matrices_get_the_same_sound_timetable_every_time(irregular_code):
    rng = np.random.default_rng(2)
    for _ in range(10):
        code, lanes = irregular_code(rng, 50), int(rng.integers(1, 20))
        timetable, again = make_timetable(code, lanes), make_timetable(code, lanes)
        assert timetable.broken_rule() is None
        timetable.schedule.validate(code)
        assert (timetable.schedule, timetable.layout) == (again.schedule, again.layout)


def test_an_iteration_of_millions_of_clocks_is_refused():
    code = Code.from_rows([range(8000), *([r] for r in range(7000))], 8000)
    with pytest.raises(BadInput, match="use more --lanes"):
        FOLDED.schedule(code, Arithmetic(4, 4, 1, 1), Shape("folded", 1, 1))
