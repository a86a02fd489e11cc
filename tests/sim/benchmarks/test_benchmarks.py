import argparse
import importlib
import json
from dataclasses import replace
from pathlib import Path

import pytest

from treeldpc.cli.commands import bench
from treeldpc.cli.main import main
from treeldpc.sim.benchmarks.page import write_page
from treeldpc.sim.benchmarks.rows import ROWS, WIMAX, Goal, Kind, Row
from treeldpc.sim.benchmarks.store import load_results

DOCS = Path(__file__).parents[3] / "docs"
QUICK = Row("quick", Kind.COMMAND, "info type2_l3_p2s1", (Goal("megabytes", "MB", most=1e6),))
HOPELESS = Row("hopeless", Kind.COMMAND, "info type2_l3_p2s1", (Goal("megabytes", "MB", most=1),))
BROKEN = Row("broken", Kind.COMMAND, "info no_such_code")
OUTSIDE = Row("outside", Kind.CORE, f"measure {WIMAX}")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run(rows, *arguments):
        monkeypatch.setattr(bench, "ROWS", rows)
        status = main(["bench", "-o", str(tmp_path), "--json", *arguments])
        printed = capsys.readouterr()
        return status, json.loads(printed.out)["outcomes"] if printed.out else printed.err

    return run


def test_a_run_resumes_and_one_failed_row_does_not_stop_it(run, tmp_path):
    rows = (BROKEN, QUICK, HOPELESS, OUTSIDE)
    assert run(rows, "quick") == (0, {"quick": "all targets met"})
    status, outcomes = run(rows)
    assert status == 1 and list(outcomes) == ["broken", "hopeless"]
    assert "no_such_code" in outcomes["broken"] and outcomes["hopeless"] == "missed ≤ 1 MB"
    assert run((QUICK, HOPELESS)) == (0, {})
    page = (tmp_path / "benchmarks.md").read_text()
    assert "| hopeless | `info type2_l3_p2s1` |" in page
    assert list(run((replace(QUICK, command="info eg_p2s2"),))[1]) == ["quick"]


def test_the_text_around_the_tables_is_kept(run, tmp_path):
    page = tmp_path / "benchmarks.md"
    page.write_text("Before \\1\n<!-- bench: commands -->\nstale\n<!-- /bench -->\nAfter\n")
    run((QUICK,), "--tables")
    once = page.read_text()
    assert (
        once.startswith("Before \\1\n<!-- bench: commands -->\n| row") and "\nAfter\n" in once and "stale" not in once
    )
    run((QUICK,), "--tables")
    assert page.read_text() == once


@pytest.mark.parametrize(
    ("stored", "message"),
    [
        ('{"format": 2}', "upgrade treeldpc"),
        ("[", "restore or delete"),
        ("[NaN]", "NaN is not"),
        ('{"format": 1, "rows": {"a": 1}}', "restore"),
    ],
)
def test_unreadable_results_are_refused_and_kept(run, tmp_path, stored, message):
    (tmp_path / "benchmarks.json").write_text(stored)
    status, said = run((QUICK,))
    assert status == 2 and message in said
    assert (tmp_path / "benchmarks.json").read_text() == stored


def test_a_row_that_cannot_run_is_refused_by_name(run):
    assert "choose from quick" in run((QUICK,), "quik")[1]
    assert "--wimax" in run((OUTSIDE,), "outside")[1]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.name)
def test_every_row_is_a_valid_command(row):
    name, *arguments = ("0.1" if word == "X" and row.function else word for word in row.command.split())
    parser = argparse.ArgumentParser()
    importlib.import_module(f"treeldpc.cli.commands.{name}").add_arguments(parser)
    assert parser.parse_known_args(arguments)[1] == []


def test_the_page_shows_the_stored_results(tmp_path):
    text = (DOCS / "benchmarks.md").read_text()
    (tmp_path / "page.md").write_text(text)
    write_page(tmp_path / "page.md", ROWS, load_results(DOCS / "benchmarks.json"))
    assert (tmp_path / "page.md").read_text() == text, "run `treeldpc bench --tables`"
