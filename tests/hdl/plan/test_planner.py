import pytest

from treeldpc.boards import design_decoder
from treeldpc.boards.catalog import BOARDS
from treeldpc.codes import Code, load_code
from treeldpc.common import BadInput, CheckFailed
from treeldpc.golden import default_arithmetic
from treeldpc.hdl.output.generate import write_folder
from treeldpc.hdl.plan import report
from treeldpc.hdl.plan.job import Job
from treeldpc.hdl.plan.planner import plan
from treeldpc.hdl.target import DEFAULT_TARGET
from treeldpc.sim.measure.cycles import count_cycles


def planned(code, board="ulx3s-85f", **options):
    return plan(Job((code,), (default_arithmetic(code),), 30, BOARDS[board].target), **options)


@pytest.mark.parametrize(
    ("name", "board", "arch"),
    [
        ("type2_l3_p2s4", "ulx3s-85f", "ring"),
        ("type2_l3_p2s4", "icebreaker", "ring"),
        ("type2_l3_p2s2", "ulx3s-85f", "parallel"),
        ("type1b_p2s4", "ulx3s-85f", "ring"),
        ("type1a_l5", "icebreaker", "folded"),
    ],
)
def test_each_architecture_is_chosen_where_it_is_best(name, board, arch):
    result = planned(load_code(name), board)
    assert (result.choice.shape.arch, result.fits) == (arch, True)
    assert not result.choice.shortfall


def test_a_larger_board_never_gets_a_slower_core():
    code = load_code("type2_l3_p2s4")
    speeds = [planned(code, f"ulx3s-{size}f").choice.cost.merit for size in (12, 25, 45, 85)]
    assert speeds == sorted(speeds) and speeds[0] < speeds[-1]


def test_any_circulant_gets_a_ring():
    assert planned(Code.from_dense(load_code("eg_p2s4").dense())).choice.shape.arch == "ring"


def test_python_and_the_command_size_for_the_same_board():
    assert BOARDS[DEFAULT_TARGET.name].target == DEFAULT_TARGET


def test_no_fit_says_what_is_needed_what_there_is_and_what_would_fit():
    code = load_code("type2_l3_p2s4")
    with pytest.raises(CheckFailed, match=r"needs about [\d,]+ LUTs.*icebreaker has 5,280.*1 lane, beat 1 would fit"):
        design_decoder(code, board="icebreaker", arch="ring", lanes=13)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("type2_l3_p2s2", {"arch": "ring", "lanes": 22}, "must be from 1 to 21; try one of 1, 3, 7, 21"),
        ("type1a_l4", {"arch": "ring"}, "needs a symmetry of H"),
        ("type1a_l3", {"arch": "parallel", "lanes": 4}, "drop --lanes"),
        ("type1a_l3", {"arch": "systolic"}, "no architecture"),
        ("type1a_l3", {"beat": 0}, "beat is 0"),
        ("type1a_l4", {"variant": "serial"}, "drop --variant"),
        ("type1a_l3", {"max_iterations": 128}, "from 1 to 127"),
        ("type2_l3_p2s5", {"arch": "parallel"}, "past the limit"),
        ("eg_p3s1", {}, "eg_p3s1 has k = 0"),
    ],
)
def test_options_that_cannot_work_are_refused(name, options, message):
    with pytest.raises(BadInput, match=message):
        design_decoder(load_code(name), **options)


@pytest.mark.repeat
@pytest.mark.parametrize("options", [{"lanes": 21, "variant": "serial"}, {"lanes": 7, "turns": 2}])
def test_a_ring_with_very_many_taps_or_probes_is_chosen_only_on_request(options):
    code = load_code("type2_l3_p5s2")
    free, asked = planned(code), planned(code, arch="ring", **options)
    assert (free.choice.shape.lanes, free.choice.shape.turns) == (7, 1) and not free.choice.cost.has_long_wires
    assert asked.fits and asked.choice.cost.has_long_wires


@pytest.mark.repeat
def test_in_simulation_no_other_architecture_that_fits_is_faster_than_the_chosen_one(tmp_path):
    result, rates = planned(load_code("type2_l3_p2s2"), "icebreaker"), {}
    rivals = {each.shape.arch: each for each in report.rivals(result) if not each.shortfall}
    for rival in {*rivals.values(), result.choice}:
        write_folder(rival.blueprint, folder := tmp_path / str(len(rates)))
        rates[rival] = rival.clock_mhz / count_cycles(folder, rival.blueprint, 5, 200).per_frame
    assert len(rates) > 2 and max(rates.values()) < 1.1 * rates[result.choice]
