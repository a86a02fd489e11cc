import re
import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run(monkeypatch, capsys):
    def run(name, *arguments):
        monkeypatch.setattr("sys.argv", [name, *map(str, arguments)])
        runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        return capsys.readouterr().out

    return run


def test_iterative_demapping_loses_far_fewer_frames_than_one_pass(run):
    once, iterated = map(int, re.findall(r"(\d+) of 40 frames wrong", run("iterative_demapping.py", "--frames", 40)))
    assert once >= 12 and 2 * iterated < once


def test_a_quantum_codes_syndromes_are_solved_about_as_often_as_by_the_ldpc_package(run):
    pytest.importorskip("ldpc")
    out = run("quantum_syndromes.py", "--shots", 300)
    (solved, corrected), *others = (map(float, pair) for pair in re.findall(r"([\d.]+)% solved, ([\d.]+)%", out))
    assert out.startswith("[[400,16]]") and len(others) == 2
    assert 90 < corrected <= solved < 100 and solved > max(map(next, others)) - 3
