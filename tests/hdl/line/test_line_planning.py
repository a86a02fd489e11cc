"""Planning for a line rate, and for a given clock."""

import json
from dataclasses import replace

import pytest

from treeldpc.boards import design_decoder
from treeldpc.codes import load_code
from treeldpc.common.errors import BadInput, CheckFailed
from treeldpc.hdl.output.stored import design_files, load_folder
from treeldpc.hdl.plan.forecast import forecast

PLAIN = {"llr_bits": 4, "message_bits": 3, "llr_scale": 1, "scale": 0.75, "max_iterations": 12, "at_ebn0": 5}
RING = PLAIN | {"arch": "ring", "variant": "preload", "turns": 1, "flip_passes": 0}
CODE = load_code("type2_l3_p2s2")


def planned(blueprint):
    return forecast(blueprint, blueprint.target)


@pytest.fixture(scope="module")
def core():
    return design_decoder(CODE, **RING, line_mbps=60, clock=100, max_latency_us=5)


def test_the_rate_and_the_latency_are_in_the_users_clocks(core):
    line = core.shape.line
    assert line.clocks_per_frame == 35 and 400 < line.latency_clocks <= 500
    assert (planned(core).mbps, planned(core).latency_us) == (60, line.latency_clocks / 100)


def test_without_a_clock_it_needs_less_than_the_estimate():
    core = planned(design_decoder(CODE, **RING, line_mbps=60))
    assert core.mbps == pytest.approx(60) and core.clock_mhz <= 0.9 * core.estimated_mhz


def test_a_worse_channel_or_a_slower_clock_takes_a_larger_core():
    goal = RING | {"line_mbps": 60, "clock": 100, "turns": None}
    least, *others = (planned(design_decoder(CODE, **goal | change)) for change in ({}, {"at_ebn0": 3}, {"clock": 70}))
    assert all(other.share > least.share for other in others)


def test_the_clock_takes_the_place_of_the_estimate_in_any_goal():
    fast, slow = (design_decoder(CODE, **RING, min_mbps=40, clock=clock) for clock in (120, 40))
    assert slow.shape.lanes > fast.shape.lanes and planned(slow).clock_mhz == 40
    assert design_decoder(fast, clock=150).shape == fast.shape


@pytest.mark.parametrize(
    ("goal", "said"),
    [({"line_mbps": 9000}, "Mb/s at a constant rate"), ({"line_mbps": 60, "max_latency_us": 0.5}, "more latency")],
)
def test_a_goal_that_no_core_meets_is_explained(goal, said):
    with pytest.raises(CheckFailed, match=said):
        design_decoder(CODE, **RING, **goal)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"field": 3}, "GF"),
        ({"emit": "posterior"}, "soft output"),
        ({"syndrome_input": True}, "syndrome"),
        ({"also": ["type2_l3_p2s1"]}, "several codes"),
        ({"min_mbps": 5}, "drop --min-mbps"),
    ],
)
def test_what_it_cannot_have_is_refused(options, said):
    with pytest.raises(BadInput, match=said):
        design_decoder(load_code("type1b_p3s1"), **PLAIN, line_mbps=5, **options)


def test_a_folder_keeps_its_line_until_another_rate_is_asked(core, tmp_path):
    files = design_files(core)
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    stored = load_folder(tmp_path)
    assert design_decoder(stored, name="other").shape == stored.shape == core.shape
    assert design_decoder(stored, lanes=3).shape.line.clocks_per_frame == 35
    assert (
        design_decoder(replace(stored, goal=replace(stored.goal, max_latency_us=None)), min_mbps=20).shape.line is None
    )

    content = json.loads(files["design.json"])
    for key, value in {
        "clocks_per_frame": 2,
        "wait_clocks": 10**6,
        "most_iterations": 0,
        "latency_clocks": 2**30,
    }.items():
        (tmp_path / "design.json").write_text(json.dumps(content | {"line": content["line"] | {key: value}}))
        with pytest.raises(BadInput, match="damaged"):
            load_folder(tmp_path)
