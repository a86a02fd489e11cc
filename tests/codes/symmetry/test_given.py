import re

import numpy as np
import pytest

from treeldpc.codes import Code, load_code
from treeldpc.common.errors import BadInput
from treeldpc.hdl import load_folder

PLANE = load_code("type2_l3_p2s2")
THRICE = (np.arange(21) + 3) % 21


def cycles(first, between=",", after=""):
    return after.join(f"({between.join(map(str, range(first + start, first + 21, 3)))})" for start in range(3))


def test_a_given_symmetry_replaces_the_found_one_and_is_recorded(assert_describes):
    code = PLANE.with_symmetry(THRICE)
    assert_describes(code.symmetry, code)
    assert (code, code.symmetry.order, PLANE.symmetry.order) == (PLANE, 7, 21)
    assert PLANE.with_facts(code.facts(), "stored").symmetry.tables() == code.symmetry.tables()


def test_it_counts_the_columns_before_shortening():
    code = PLANE.adapted(shorten="0:2", symmetry=THRICE)
    assert (code.n, code.symmetry.order) == (19, 7)


def test_a_wrong_one_is_refused_with_a_row_that_it_breaks():
    step = np.arange(21)
    step[[19, 20]] = 20, 19
    with pytest.raises(BadInput, match="not a symmetry") as refusal:
        PLANE.with_symmetry(step)
    row, before, after = re.search(r"row (\d+): its columns (.*) go to (.*), and no row", str(refusal.value)).groups()
    columns = PLANE.row(int(row))
    assert [before, after] == [", ".join(map(str, each)) for each in (columns, step[columns])]
    assert set(step[columns]) not in [set(PLANE.row(r)) for r in range(21)]


def test_a_repeated_row_needs_as_many_images():
    code = Code.from_dense(PLANE.dense()[[*range(21), 5]])
    with pytest.raises(BadInput, match=r"breaks row 21: .* fewer rows have those"):
        code.with_symmetry(THRICE)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (range(20), "has 20 entries, and H has 21 columns"),
        ([[0, 1], [2]], "is not a flat list"),
        (range(1, 22), "whole numbers from 0 to 20"),
        ([None] * 21, "whole numbers from 0 to 20"),
        ([1, *range(1, 21)], "takes both column 0 and column 1 to 1"),
        (range(21), "moves no column"),
    ],
)
def test_what_is_no_use_is_refused(step, message):
    with pytest.raises(BadInput, match=message):
        PLANE.with_symmetry(step)


def test_one_that_leaves_most_rows_in_place_is_refused():
    with pytest.raises(BadInput, match="most lanes would idle"):
        Code.from_dense(np.eye(20)).with_symmetry([1, 2, 0, *range(3, 20)])


@pytest.mark.parametrize(
    "text",
    [
        " ".join(map(str, THRICE)),
        "\ufeffimage\r\n" + "\r\n".join(map(str, THRICE + 1)),
        "\n".join(f"{image:.18e}" for image in THRICE),
        f"{THRICE.tolist()}\n",
        str(THRICE + 1),
        "column;image\n" + "\n".join(f"{column + 1};{THRICE[column] + 1}" for column in reversed(range(21))),
        cycles(0, " "),
        "# from GAP\n" + cycles(1, ", ", "\n") + ";\n",
    ],
)
def test_the_forms_of_a_file(text, tmp_path):
    (tmp_path / "step.txt").write_text(text, encoding="utf-8", newline="")
    assert PLANE.with_symmetry(tmp_path / "step.txt").symmetry.tables() == PLANE.with_symmetry(THRICE).symmetry.tables()


@pytest.mark.parametrize("first", [0, 1])
def test_cycles_that_leave_out_both_ends_count_as_h_requires(first, tmp_path):
    code = Code.from_dense(np.pad(PLANE.dense(), [(0, 0), (1, 1)], constant_values=1))
    (tmp_path / "step.txt").write_text(cycles(1 + first))
    assert code.with_symmetry(str(tmp_path / "step.txt")).symmetry.columns[0].tolist() == list(range(1, 22, 3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds 0 numbers, and H has 21 columns"),
        ("1 2 x 4 5", "line 1: entry 3 is 'x'"),
        ("(0,1)(2,21)", "names columns from 0 to 21"),
        ("(0,1)(1,2)", "says twice where column 1 goes"),
        ("(0,1)(2,3", "something other than cycles"),
        ("()", "moves no column"),
        ("(1,2)", r"step.txt is not a symmetry of type2_l3_p2s2. Counting from 0, it breaks row \d"),
    ],
)
def test_a_bad_file(text, message, tmp_path):
    (tmp_path / "step.txt").write_text(text)
    with pytest.raises(BadInput, match=message):
        PLANE.with_symmetry(tmp_path / "step.txt")


def test_the_option(treeldpc, tmp_path):
    (tmp_path / "step.txt").write_text(cycles(0))
    assert "symmetry           order 7;" in treeldpc("info", PLANE.name, "--symmetry", "step.txt")[1]


@pytest.mark.repeat
def test_the_option_is_stored_and_makes_a_folder_be_planned_again(treeldpc, tmp_path):
    (tmp_path / "step.txt").write_text(cycles(0))
    assert treeldpc("gen", PLANE.name, "--arch", "ring", "--lanes", 1, "-o", "plain")[0] == 0
    assert treeldpc("gen", "plain", "--symmetry", "step.txt", "--arch", "ring", "--lanes", 3, "-o", "given")[0] == 0
    (tmp_path / "step.txt").write_text("(1,2)")
    assert [load_code(tmp_path / name).symmetry.order for name in ("plain", "given")] == [21, 7]
    assert load_folder(tmp_path / "given").layout["order"][0] == 7
    status, _, error = treeldpc("gen", PLANE.name, "--symmetry", "step.txt")
    assert status == 2 and "it breaks row" in error
