"""One clock of reset repairs a core from any state. Each copy of the gates starts from a random state of its own."""

import re

import pytest

from treeldpc.boards import design_decoder
from treeldpc.codes import load_code
from treeldpc.common.errors import CheckFailed
from treeldpc.hdl.output.generate import write_folder
from treeldpc.sim.rtl.gates import COPIES
from treeldpc.sim.rtl.soak import soak

FRAMES = 4 * COPIES


def from_random_states(folder, blueprint):
    return soak(folder, blueprint, FRAMES, workers=1, simulator="gates")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        pytest.param("type2_l3_p2s2", {"arch": "ring", "lanes": 3, "beat": 4}, marks=pytest.mark.repeat),
        pytest.param(
            "type2_l3_p2s3", {"arch": "ring", "lanes": 1, "variant": "preload", "turns": 1}, marks=pytest.mark.repeat
        ),
        ("type1b_p2s2", {"arch": "ring", "lanes": 3, "turns": 3}),
        pytest.param("type1b_p2s3", {"arch": "ring", "lanes": 1, "variant": "ram"}, marks=pytest.mark.repeat),
        pytest.param("type2_l4_p3s1", {"arch": "ring", "variant": "serial"}, marks=pytest.mark.repeat),
        pytest.param("type1b_p2s2", {"lanes": 3, "beat": 4, "variant": "indexed"}, marks=pytest.mark.repeat),
        pytest.param("type2_l3_p2s2", {"arch": "ring", "lanes": 21, "turns": 2}, marks=pytest.mark.repeat),
        pytest.param("type1a_l3", {"arch": "folded", "lanes": 3, "beat": 2}, marks=pytest.mark.repeat),
        ("type2_l3_p2s1", {"arch": "parallel", "emit": "extrinsic", "syndrome_input": True}),
        pytest.param("type2_l3_p2s1", {"arch": "parallel"}, marks=pytest.mark.repeat),
        pytest.param("type2_l3_p3s1", {"arch": "ring", "lanes": 1, "field": 3}, marks=pytest.mark.repeat),
        pytest.param("type2_l4_p2s1", {"arch": "folded", "lanes": 1}, marks=pytest.mark.repeat),
        pytest.param("type2_l3_p2s2", {"arch": "folded", "lanes": 8, "beat": 11}, marks=pytest.mark.repeat),
        pytest.param("type2_l3_p2s2", {"arch": "parallel", "beat": 4}, marks=pytest.mark.repeat),
    ],
    ids=str,
)
def test_reset_repairs_any_state(name, options, tmp_path):
    blueprint = design_decoder(load_code(name), **options)
    write_folder(blueprint, tmp_path)
    result = from_random_states(tmp_path, blueprint)
    assert (result.frames, result.mismatches) == (FRAMES, 0), result.difference


@pytest.mark.repeat
def test_a_word_that_is_zero_only_from_power_up_is_found(small_ring, tampered):
    memory = """
    reg [2:0] words [0:1];
    `ifndef TREELDPC_RANDOM_START
    initial words[1] = 0;
    `endif
    always @(posedge clk) words[0] <= s_axis_tdata[2:0];
    """
    result = from_random_states(*tampered(*small_ring, memory, m_axis_tdata="real_m_axis_tdata ^ (words[1] == 5)"))
    assert FRAMES // 16 < result.mismatches < FRAMES // 4  # one copy in eight


def test_a_register_that_lost_its_reset_is_found(small_ring, tampered):
    folder, blueprint = tampered(*small_ring)
    text, count = re.subn(r"if \(rst\) complete <=", "if (1'b0) complete <=", (folder / "decoder.v").read_text())
    (folder / "decoder.v").write_text(text)
    assert count == 1
    with pytest.raises(CheckFailed, match="no frame in flight"):
        from_random_states(folder, blueprint)
