import json
from pathlib import Path

import pytest

SMALL = ("type2_l3_p2s1", "--arch", "ring")


def test_json_is_the_content_of_design_json(treeldpc):
    status, out, err = treeldpc("gen", "TYPE2_L3_P2S1", "--json")
    design = json.loads(out)
    assert status == 0 and "Plan: " in err
    assert design == json.loads(Path("build/type2_l3_p2s1/design.json").read_text())
    assert (design["format"], design["top"], design["n"], design["k"]) == (1, "ldpc_decoder", 7, 3)
    assert {"arch", "lanes", "beat", "llr_bits", "llr_scale", "max_iterations"} <= design.keys()


def test_a_folder_rebuilds_byte_for_byte_elsewhere(treeldpc):
    treeldpc("gen", *SMALL, "--beat", 3, "--scale", 0.7, "--offset", 0.25, "--encoder", "-o", "one")
    assert treeldpc("gen", "one", "--encoder", "-o", "an other")[0] == 0
    first, second = ({path.name: path.read_bytes() for path in Path(x).iterdir()} for x in ("one", "an other"))
    assert first == second
    assert {"decoder.v", "encoder.v", "datasheet.md", "code.alist"} <= first.keys()


def test_options_change_a_folders_design_in_a_new_folder(treeldpc):
    treeldpc("gen", *SMALL, "--beat", 3, "--scale", 0.7, "-o", "mine")
    before = Path("mine/design.json").read_text()
    design = json.loads(treeldpc("gen", "mine", "--message-bits", 5, "--name", "other", "--json")[1])
    assert [design[key] for key in ("arch", "beat", "scale", "message_bits", "top")] == ["ring", 3, 0.7, 5, "other"]
    assert Path("mine/design.json").read_text() == before


def test_different_options_never_share_a_default_folder(treeldpc):
    for options in ([], ["--beat", 2], ["--beat", 3], ["--board", "ulx3s-12f"], ["--name", "ring"], ["--arch", "ring"]):
        assert treeldpc("gen", "type2_l3_p2s1", *options)[0] == 0
    assert len(list(Path("build").iterdir())) == 6


def test_cosim_drives_the_file_that_gen_wrote(treeldpc):
    treeldpc("gen", *SMALL)
    (verilog,) = Path("build").glob("*/decoder.v")
    verilog.write_text(verilog.read_text().replace(" ^ ", " | "))
    assert treeldpc("cosim", *SMALL, "--frames", 40)[0] == 1


def test_an_encoder_never_outlives_its_code(treeldpc):
    treeldpc("gen", *SMALL, "--encoder", "-o", "mine")
    before = Path("mine/encoder.v").read_text()
    treeldpc("gen", "type1a_l3", "-o", "mine")
    assert Path("mine/encoder.v").read_text() != before


def test_only_a_named_board_must_hold_the_core(treeldpc):
    big = ("type2_l3_p2s4", "--arch", "ring", "--lanes", 91)
    status, _, err = treeldpc("gen", *big, "--board", "ulx3s-45f")
    assert status == 1 and "ulx3s-45f has 43,848" in err and "would fit" in err
    assert not Path("build").exists()
    status, _, err = treeldpc("gen", *big)
    assert status == 0 and "nothing fits" in err
    status, _, err = treeldpc("bitstream", *Path("build").iterdir())
    assert status == 1 and "nothing fits" in err and "Synthesising" not in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["type2_l3_p2s1", "--name", "module"], "keyword"),
        (["type2_l3_p2s1", "--name", "a;b"], "cannot name"),
        (["type2_l3_p2s1", "--name", ""], "cannot name"),
        (["type2_l3_p2s1", "--lanes", "0"], "whole number from 1"),
        (["type2_l3_p2s1", "--scale", "nan"], "not a number"),
        (["type2_l3_p2s1", "--board", "zedboard"], "icebreaker"),
        (["type2_l3_p2s1", "-o", "/dev/null/x"], "cannot write"),
        (["."], "has no design.json"),
        ([], "CODE"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(arguments, message, treeldpc):
    status, out, err = treeldpc("gen", *arguments)
    assert (status, out) == (2, "")
    assert message in err.splitlines()[-1]
    assert not list(Path().iterdir())
