import os
import runpy
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "own_design.py"


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr("sys.argv", [str(EXAMPLE), *map(str, arguments)])
        monkeypatch.setattr("os.environ", os.environ.copy())
        runpy.run_path(str(EXAMPLE), run_name="__main__")
        return capsys.readouterr().out

    return run


def test_it_corrects_one_bit(run):
    assert "all came back right" in run()


@pytest.mark.repeat
def test_it_corrects_one_bit_and_builds_for_a_board(run, tmp_path):
    assert "all came back right" in run("--build", tmp_path)
    assert (tmp_path / "top.bin").stat().st_size > 100_000


def test_it_notices_what_it_cannot_correct(run):
    assert "some came back wrong" in run("--spoiled-bits", 7)
