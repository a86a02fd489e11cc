"""`encode` and `decode` for one of a core's several codes."""

import json

import numpy as np
import pytest

from treeldpc.boards import design_decoder
from treeldpc.codes import load_code
from treeldpc.golden import awgn_llrs, decode, quantize, random_codewords
from treeldpc.hdl import write_folder

NAMES = "nr_bg2_z4", "nr_bg2_z6"
CODE = load_code(NAMES[1])
WORDS = random_codewords(CODE, 12, np.random.default_rng(1))


@pytest.fixture(scope="module")
def core(tmp_path_factory):
    blueprint = design_decoder(load_code(NAMES[0]), also=NAMES[1:], lanes=2)
    write_folder(blueprint, folder := tmp_path_factory.mktemp("several"))
    return folder, blueprint


@pytest.mark.parametrize(("use", "rows"), [("1", 0), ("NR_BG2_Z6", 8)])
def test_the_chosen_code_decodes_as_its_model_does(treeldpc, core, use, rows):
    folder, design = core[0], core[1].design_for(1, rows)
    options = "--use", use, *["--rows", rows] * bool(rows)
    np.save("messages.npy", WORDS[:, :60])
    assert treeldpc("encode", folder, "messages.npy", *options, "-o", "words.npy")[0] == 0
    words = np.load("words.npy")
    np.testing.assert_array_equal(words, WORDS[:, : 6 * (10 + (rows or 42))])
    np.save("llrs.npy", llrs := awgn_llrs(design.code, words, 2, np.random.default_rng(2)))
    report = json.loads(treeldpc("decode", folder, "llrs.npy", *options, "-o", "out.npy", "--json")[1])
    expected = decode(design, quantize(llrs, design.arithmetic))
    assert (np.load("out.npy") == expected.bits).all() and report["iterations"] == expected.iterations.tolist()


def test_fillers_are_certain_zeros_to_the_core(treeldpc, core):
    np.save("messages.npy", WORDS[:, :20])
    options = "--use", 1, "--shorten", "20:60", "--sent", "12:110"  # too few values for a message of 60 bits
    assert treeldpc("encode", core[0], "messages.npy", *options, "-o", "sent.npy")[0] == 0
    np.save("llrs.npy", 4 - 8.0 * np.load("sent.npy"))
    assert treeldpc("decode", core[0], "llrs.npy", *options, "--messages", "-o", "out.npy")[0] == 0
    np.testing.assert_array_equal(np.load("out.npy"), WORDS[:, :20])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "this core has 2 codes; say which with --use"),
        (["--use", 2], "numbered from 0 (nr_bg2_z4) to 1 (nr_bg2_z6)"),
        (["--use", "nr_bg2z6"], "did you mean nr_bg2_z6?"),
        (["--use", 0, "--rows", 43], "to 42"),
    ],
)
def test_a_code_that_the_core_lacks_is_refused(treeldpc, core, options, message):
    status, _, err = treeldpc("decode", core[0], "unread.npy", *options, "-o", "out")
    assert status == 2 and message in err


def test_a_standards_name_needs_no_folder(treeldpc):
    np.save("messages.npy", np.ones((1, 432)))
    assert treeldpc("encode", "wifi", "messages.npy", "--use", 1, "-o", "out.npy")[0] == 0
    assert (np.load("out.npy") == load_code("wifi_n648_r23").encode(np.ones(432))).all()
