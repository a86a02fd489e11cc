"""`decode` on a virtual board, and on designs that flip bits first."""

import json

import numpy as np
import pytest

from treeldpc.boards import design_decoder
from treeldpc.boards.catalog import find_board
from treeldpc.codes import load_code
from treeldpc.golden import awgn_llrs, decode, quantize, random_codewords
from treeldpc.hdl import write_folder
from treeldpc.sim.virtual.board import Simulation, build_board

CODE = load_code("type2_l3_p2s2")
WORDS = random_codewords(CODE, 30, np.random.default_rng(1))
LLRS = awgn_llrs(CODE, WORDS, 2, np.random.default_rng(2))


@pytest.mark.repeat
def test_a_board_takes_syndromes_and_gives_extrinsic_values(treeldpc, tmp_path):
    blueprint = design_decoder(CODE, board="icebreaker", arch="folded", lanes=1, emit="extrinsic", syndrome_input=True)
    write_folder(blueprint, folder := tmp_path / "core")
    np.save("llrs.npy", LLRS)
    np.save("s.npy", syndromes := CODE.syndrome(np.eye(30, 21)))
    board = find_board("icebreaker")
    with Simulation(build_board(folder, blueprint, board, False), board) as simulation:
        options = "--syndromes", "s.npy", "--messages", "--port", simulation.port
        status, _, err = treeldpc("decode", folder, "llrs.npy", *options, "-o", "out.npy")
    assert status == 0, err
    expected = decode(blueprint.design, quantize(LLRS, blueprint.design.arithmetic), syndromes=syndromes)
    np.testing.assert_array_equal(np.load("out.npy"), expected.extrinsics[:, :11])


def test_a_core_without_a_syndrome_input_is_not_sent_any(treeldpc):
    status, _, err = treeldpc(
        "decode", CODE.name, "in", "--syndromes", "s", "--port", "unopened", "--lanes", 1, "-o", "o"
    )
    assert status == 2 and "--syndrome-input" in err


def test_the_frames_that_flipping_settles_are_counted(treeldpc):
    design = design_decoder(CODE, arch="ring", lanes=1, flip_passes=2).design
    expected = decode(design, quantize(LLRS, design.arithmetic))
    np.save("llrs.npy", LLRS)
    options = "--arch", "ring", "--lanes", 1, "--flip-passes", 2
    report = json.loads(treeldpc("decode", CODE.name, "llrs.npy", *options, "-o", "out.npy", "--json")[1])
    assert 0 < report["settled"] == expected.settled.sum() < 30 and (np.load("out.npy") == expected.bits).all()
