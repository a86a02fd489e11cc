import csv

import numpy as np
import pytest

from treeldpc.codes import Bounds, load_code, minimum_distance
from treeldpc.codes.analysis.summary import summarise
from treeldpc.codes.paper import PAPER_CODES, PaperCode


@pytest.mark.parametrize("lengths", [range(300), pytest.param(range(300, 10**6), marks=pytest.mark.repeat)], ids=str)
def test_the_reference_table(shared, lengths):
    with (shared / "codes.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    printed = {(code.name, code.field): code.printed.replace(" ", "") for code in PAPER_CODES}
    assert len(rows) == len(printed) - 1  # all but type1a_l7
    for row in (row for row in rows if int(row["n"]) in lengths):
        expected = {key: int(row[key]) for key in ("n", "k", "girth", "diameter", "tree_bound")}
        if row["name"] == "type1a_l6":
            expected["tree_bound"] = 14  # 18 is a misprint: see test_girth_12_does_not_give_distance_18
        summary = summarise(load_code(row["name"]), int(row["field"]))
        assert {key: summary[key] for key in expected} == expected, row["name"]
        assert summary["column_degrees"] == summary["row_degrees"] == {row["degree"]: expected["n"]}
        assert printed[row["name"], int(row["field"])] == row["d_min_in_paper"]


@pytest.mark.slow
@pytest.mark.parametrize("row", [row for row in PAPER_CODES if row.name != "type1a_l7"], ids=str)
def test_every_witness_is_as_light_as_the_papers(row):
    code = load_code(row.name)
    found = minimum_distance(code, row.field)
    assert found.lower <= found.upper == np.count_nonzero(found.witness) <= row.distance
    assert not (code.dense() @ found.witness.astype(int) % row.field).any()


@pytest.mark.slow
def test_the_longest_code():
    summary = summarise(load_code("type1b_p2s7"))
    assert [summary[key] for key in ("n", "k", "girth", "diameter")] == [16_385, 14_071, 6, 5]


@pytest.mark.parametrize(
    ("exact", "lower", "upper", "verdict"),
    [
        (True, 10, 10, "confirms"),
        (True, 8, 10, "consistent"),
        (True, 8, 9, "contradicts"),
        (True, 8, 11, "not reached"),
        (False, 8, 10, "consistent"),
        (False, 10, 10, "tightens"),
        (False, 8, 9, "tightens"),
        (False, 11, 12, "contradicts"),
    ],
)
def test_verdicts(exact, lower, upper, verdict):
    assert PaperCode("any", 2, 10, exact).verdict(Bounds(lower, upper, np.ones(upper), "")) == verdict
