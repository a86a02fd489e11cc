"""`encode` and `decode` over GF(p)."""

import json
from pathlib import Path

import numpy as np
import pytest

from treeldpc.boards import design_decoder
from treeldpc.codes import load_code
from treeldpc.golden import awgn_llrs, decode, quantize, random_codewords

NAME = "type2_l3_p3s1"
CODE = load_code(NAME)
RNG = np.random.default_rng(1)
WORDS = random_codewords(CODE, 26, RNG, 3)
RECEIVED = (WORDS + np.repeat(np.eye(13, dtype=int), 2, axis=0) * np.tile([[1], [2]], (13, 1))) % 3
LLRS = awgn_llrs(CODE, WORDS, 7, RNG, 3)
FLOATING = ("--field", 3, "--decoder", "sum-product")


@pytest.mark.parametrize("decoder", ["fixed", "sum-product"])
def test_every_single_wrong_symbol_is_corrected(treeldpc, decoder):
    Path("strings.txt").write_text("".join("".join(map(str, row)) + "\n" for row in RECEIVED))
    RECEIVED.astype(np.uint8).tofile("stream.u8")
    for name, *options in (["strings.txt"], ["stream.u8", "--crossover", 0.05]):
        status, out, err = treeldpc("decode", NAME, name, "--field", 3, "--decoder", decoder, *options, "-o", "o.npy")
        assert status == 0 and "hard symbols" in out, err
        assert (np.load("o.npy") == WORDS).all()


def test_llr_vectors_decode_as_the_model_does(treeldpc):
    design = design_decoder(CODE, field=3).design
    integers = quantize(LLRS, design.arithmetic)
    expected = decode(design, integers)
    for values, units in ((LLRS, "llr"), (LLRS.reshape(26, -1), "llr"), (integers.ravel(), "core")):
        np.save("in.npy", values)
        report = json.loads(treeldpc("decode", NAME, "in.npy", "--field", 3, "-o", "out.npy", "--json")[1])
        assert (np.load("out.npy") == expected.bits).all() and report["units"] == units
    treeldpc("decode", NAME, "in.npy", "--field", 3, "-o", "out.npy", "--emit", "posterior")
    np.testing.assert_array_equal(np.load("out.npy"), expected.posteriors)


def test_messages_come_back_through_a_punctured_code(treeldpc):
    messages = WORDS[:, CODE.encoder(3).info_positions]
    np.savetxt("messages.txt", messages, "%d")
    treeldpc("encode", NAME, "messages.txt", "--field", 3, "--puncture", 1, "--omit-punctured", "-o", "sent.csv")
    assert treeldpc("decode", NAME, "sent.csv", *FLOATING, "--puncture", 1, "--messages", "-o", "back.npy")[0] == 0
    assert np.loadtxt("sent.csv", delimiter=",").shape == (26, 12) and (np.load("back.npy") == messages).all()


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (RECEIVED, ["--field", 4], "prime"),
        (RECEIVED, ["--field", 13], "3, 5, 7, 11"),
        (RECEIVED + 1, FLOATING, "is 3, and hard symbols of GF(3) are whole numbers from 0 to 2"),
        (np.append(RECEIVED.ravel()[1:], 3), FLOATING, "value 13 of frame 26 is 3"),
        (LLRS[:4, :, 0], FLOATING, "one LLR for each column, as a binary code has"),
        (LLRS[:4, :, 0].astype(int), FLOATING, "as a binary code has"),
        (LLRS[:3, :, 0].ravel(), FLOATING, "as a binary code has"),
        (np.zeros((4, 39)) - 0.5, FLOATING, "26 LLRs, 2 for each symbol of GF(3)"),
        (RECEIVED, [*FLOATING, "-o", "out.bin"], "not bits"),
    ],
)
def test_bad_input_gets_one_message(treeldpc, values, options, message):
    np.save("in.npy", values)
    status, _, err = treeldpc("decode", NAME, "in.npy", "-o", "out", *options)
    assert status == 2 and message in err and len(err.splitlines()) == 1
