import json

import pytest

from treeldpc.common import BadInput
from treeldpc.sim.montecarlo.results import Curve, read_curve, write_curve
from treeldpc.sim.montecarlo.tally import Tally

SETUP = {"label": '=é, "x"; $y$', "k": 11, "field": 2, "channel": "awgn", "identity": "abc"}
CURVE = Curve(SETUP, {2.5: Tally(1000, 0, 0, 0, 1200, 0.25), -1.0: Tally(64, 30, 4, 99, 700, 0.5)})


@pytest.mark.parametrize("name", ["a.json", "a.csv", "A.CSV"])
def test_a_curve_comes_back_as_it_was_written(tmp_path, name):
    write_curve(CURVE, tmp_path / name)
    assert read_curve(tmp_path / name) == CURVE


def test_a_csv_label_is_not_a_formula_and_a_spreadsheet_may_save_the_file(tmp_path):
    write_curve(Curve(SETUP | {"label": "=1+1"}, CURVE.tallies), path := tmp_path / "a.csv")
    assert ",'=1+1," in path.read_text()
    path.write_text(path.read_text().replace(",", ";").replace(".", ","), encoding="utf-16")
    assert read_curve(path).tallies == CURVE.tallies


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "has format 2"),
        ({"channel": "fading"}, "its channel is 'fading'"),
        ({"points": [{"ebn0": 1}]}, "it lacks"),
        ({"points": [CURVE.point(2.5) | {"frame_errors": 1001}]}, "impossible"),
        ({"points": [CURVE.point(2.5) | {"frames": -1}]}, "not a count"),
        ({"points": [CURVE.point(2.5)] * 2}, "twice"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(tmp_path, change, message):
    (tmp_path / "a.json").write_text(json.dumps(CURVE.document() | change))
    with pytest.raises(BadInput, match=message):
        read_curve(tmp_path / "a.json")


@pytest.mark.parametrize("text", ["", "[]", "{", "a,b\n1,2\n", "a,b\n1\n"])
def test_other_files_are_refused(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(BadInput, match="not a whole result file"):
        read_curve(tmp_path / "a.csv")
