"""Files as people hold them, which were once misread or refused. tests/data/inputs has each with its right answer."""

import json
from pathlib import Path

import numpy as np
import pytest

from treeldpc.codes import Code, load_code, read_matrix

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
SMALL = [[0, -1, 1, 3], [2, 4, -1, 0]]


def lifted(base, size):
    return Code.from_dense(np.block([[np.roll(np.eye(size), s, axis=1) * (s >= 0) for s in row] for row in base]))


def bits(path):
    return [line.replace(" ", "") for line in Path(path).read_text().splitlines()]


@pytest.fixture(
    params=["--arch folded --lanes 1", pytest.param("", marks=pytest.mark.repeat)], ids=["small", "planned"]
)
def run(treeldpc, request):
    """Planning the default core takes longer than all the rest."""

    def run(command):
        is_fixed = command.startswith("decode") and "--decoder" not in command
        words = f"{command} {request.param * is_fixed}".split()
        return treeldpc(*(INPUTS / word if (INPUTS / word).exists() else word for word in words))

    return run


MATRICES = {
    "first_row_dropped.qc": lifted([[0, 1, 2, 3, 4, 5], [0, 2, 4, 6, 1, -1], [0, 3, 6, 2, -1, 1]], 7),
    "header_kept.csv --lift 11 --labels top": lifted(SMALL, 11),
    "header_kept.csv --lift 11 --labels none": lifted([[0, 1, 2, 3], *SMALL], 11),
    "named_index_base.csv --lift 27": load_code("wifi_n648_r12"),
    "twoshift_lines.txt --lift 13": "sub78.alist",
    "scaled_a.txt --lift 24 --lift-from 96": "scaled_a_want.alist",
    "en_dash.qc": lifted(SMALL, 5),
    "brackets.csv --lift 5": lifted(SMALL, 5),
    "twoshift_plus.txt": "sub78.alist",
    "address_360.txt": "address_360_want.alist",
    "csc_a96.json": "a96.alist",
    "blocks.yml": "blocks_want.alist",
}
FRAMES = {
    "encode gen_cyclic15.txt --generator gen_cyclic15_msg.txt": "gen_cyclic15_want.txt",
    "decode gen_cyclic15.txt --generator gen_cyclic15_want.txt --messages": "gen_cyclic15_msg.txt",
    "decode a96.alist inv_a96.txt --positive-is-one": "inv_a96_want.txt",
    "decode sub78.alist sub78_llr.txt --message-columns 0:52 --messages": "sub78_want.txt",
    "decode a96.alist padded_a96_llr.txt --sent 0:96,x,x": "padded_a96_want.txt",
    "decode a96.alist wrap_a96_llr.txt --sent 60:96,0:96,0:18 --messages --decoder sum-product": "wrap_a96_want.txt",
    "decode a96.alist --puncture 48:96:8 stride_a96_llr.txt": "stride_a96_want.txt",
    "encode a96.alist --puncture 0:12 sent_head_msg.txt --omit-punctured": "sent_head_want.txt",
    "encode a96.alist fillers_a96.txt": "fillers_a96_want.txt",
    "encode a96.alist bus8_msg.mem": "bus8_want.txt",
    "decode a96.alist wide_llr.mem": "wide_want.txt",
    "encode a96.alist counted_msg.txt": "counted_want.txt",
    "decode b480.alist synd_key_noisy.txt --syndromes synd_key_syndrome.txt": "synd_key_want.txt",
}


@pytest.mark.parametrize("source", MATRICES)
def test_a_matrix_is_read_right(run, source):
    status, _, err = run(f"export {source} -o h.alist")
    assert status == 0 and "warning" not in err, err
    want = MATRICES[source]
    assert read_matrix("h.alist", exact=True) == (read_matrix(INPUTS / want) if isinstance(want, str) else want)


@pytest.mark.parametrize("command", FRAMES)
def test_frames_are_read_right(run, command):
    status, _, err = run(f"{command} -o out.txt")
    assert status == 0, err
    assert bits("out.txt") == bits(INPUTS / FRAMES[command])


@pytest.mark.parametrize(
    ("source", "status", "words"),
    [
        ("header_kept.csv --lift 11", 2, "--labels top"),
        ("staircase_flat.txt", 2, "staircase"),
        ("scaled_a.txt --lift 24", 0, "--lift-from 96"),
    ],
)
def test_the_last_line_says_what_is_in_doubt(run, source, status, words):
    result, _, err = run(f"export {source} -o h.alist")
    assert result == status and words in err.splitlines()[-1]


def test_an_index_is_no_frame(run):
    status, out, err = run("decode type2_l3_p2s4 index_llr.csv -o out.npy --json --decoder sum-product")
    assert status == 0 and json.loads(out)["frames"] == json.loads(out)["converged"] == 1 and "first column" in err
    assert (
        np.mean(np.load("out.npy") == (np.loadtxt(INPUTS / "index_llr.csv", delimiter=",", skiprows=1)[:, 1] < 0)) > 0.9
    )


def test_values_that_fill_a_byte_get_a_warning_and_an_automatic_gain(run):
    def outcome(options=""):
        report = json.loads(run(f"decode b480.alist byte_b480.i8 -o out.txt --json {options}")[1])
        return report, sum(map(str.__ne__, bits("out.txt"), bits(INPUTS / "byte_b480_want.txt")))

    (plain, wrong), (automatic, left) = outcome(), outcome("--gain auto")
    assert wrong > 10 and "--gain auto" in plain["warnings"][0]
    assert left <= 1 and automatic["warnings"] == []
    assert outcome(f"--gain {automatic['gain']}")[0] == automatic


def test_repeated_llrs_add_in_fixed_point_too(run):
    """The first frame is so noisy that a decoder may lose it, and must then say so."""
    out = run("decode a96.alist wrap_a96_llr.txt --sent 60:96,0:96,0:18 --messages -o out.txt --json")[1]
    pairs = enumerate(zip(bits("out.txt"), bits(INPUTS / "wrap_a96_want.txt"), strict=True))
    assert {frame for frame, (given, sent) in pairs if given != sent} <= set(json.loads(out)["failed_frames"]) <= {0}
