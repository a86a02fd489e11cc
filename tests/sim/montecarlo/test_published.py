"""Error rates against others' measurements: AFF3CT's references, and independent runs of the (273,191) code."""

import csv
import math

import pytest

from treeldpc.codes import load_code
from treeldpc.golden import FloatingDesign
from treeldpc.sim import error_rates

# rule, scale, iterations, Eb/N0, frame error rate; each from 100 or more frame errors
PLANE = [
    ("sum-product", 1, 200, 3.0, 4.1e-3),
    ("min-sum", 1, 200, 3.0, 1.8e-1),
    pytest.param("min-sum", 1, 200, 3.5, 3.8e-2, marks=pytest.mark.repeat),
    ("min-sum", 0.75, 50, 3.0, 6.1e-2),
    pytest.param("min-sum", 0.75, 50, 3.5, 7.4e-3, marks=pytest.mark.repeat),
    ("min-sum", 0.375, 50, 3.0, 4.9e-3),
    pytest.param("min-sum", 1, 200, 4.0, 3.8e-3, marks=pytest.mark.repeat),
    pytest.param("sum-product", 1, 200, 3.15, 2.2e-3, marks=pytest.mark.repeat),
]


def deviations(design, ebn0, fer, their_errors):
    """How far apart the two rates are, in standard deviations of their log ratio."""
    (point,) = error_rates(design, [ebn0], frame_errors=100, workers=1)
    variance = (1 - fer) / their_errors + (1 - point["fer"]) / point["frame_errors"] + 1e-4
    return math.log(point["fer"] / fer) / math.sqrt(variance)


@pytest.mark.parametrize(("rule", "scale", "iterations", "ebn0", "fer"), PLANE)
def test_the_plane(rule, scale, iterations, ebn0, fer):
    design = FloatingDesign(load_code("type2_l3_p2s4"), rule, "flooding", iterations, scale)
    assert abs(deviations(design, ebn0, fer, 100)) < 3


@pytest.mark.parametrize(("low", "high"), [(0.03, 0.2), pytest.param(6e-4, 1, marks=pytest.mark.slow)])
def test_aff3ct(shared, low, high):
    with (shared / "curves.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if low <= float(row["fer"]) <= high]
    assert len({(row["matrix_file"], row["decoder"]) for row in rows}) == 4
    for row in rows:
        rule, scale = ("sum-product", 1) if row["decoder"] == "SPA" else ("min-sum", float(row["factor"]))
        code = load_code(str(shared / "matrices" / row["matrix_file"]))
        design = FloatingDesign(code, rule, row["schedule"].split("_")[-1], int(row["iterations"]), scale)
        assert abs(deviations(design, float(row["ebn0_db"]), float(row["fer"]), int(row["frame_errors"]))) < 3.5, row
