import re
import runpy
from pathlib import Path

import pytest

from treeldpc.codes import load_code

EXAMPLE = Path(__file__).parents[2] / "examples" / "own_tree.py"


@pytest.mark.parametrize(
    ("options", "size", "bound", "order"),
    [
        pytest.param("--order 4 --lanes 1 --ebn0 1 4", "(21,11)", 6, 21, marks=pytest.mark.repeat),
        pytest.param("--ebn0 1 3", "(273,175)", 18, 15, marks=pytest.mark.slow),
    ],
)
def test_it_goes_from_squares_to_a_core(options, size, bound, order, monkeypatch, capsys, tmp_path):
    monkeypatch.setattr("sys.argv", [str(EXAMPLE), *options.split(), "--frames", "40", "--folder", str(tmp_path)])
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    out = capsys.readouterr().out
    assert f"{size} code of girth 6; distance and pseudoweight are at least {bound}\n" in out
    noisy, clear = map(float, re.findall(r"frame error rate (\S+),", out))
    assert noisy > 3 * clear > 0
    assert "0 mismatches in 40 frames" in out
    assert load_code(tmp_path).symmetry.order == order


def test_the_hall_plane_has_its_known_rank_and_a_symmetry():
    example = runpy.run_path(str(EXAMPLE))
    code = example["type2_l3"](example["hall_squares"](example["Field"](2, 2))).code()
    assert (code.n - code.k, code.symmetry.order) == (98, 15)
