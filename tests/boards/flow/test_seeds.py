import sys

import psutil
import pytest

from treeldpc.boards.catalog import BOARDS
from treeldpc.boards.flow import seeds
from treeldpc.boards.flow.seeds import Search, route_best
from treeldpc.boards.flow.toolchain import MAX_SEED, NETLIST, Netlist, NoFit
from treeldpc.common import BadInput, CheckFailed

NEXTPNR = """\
import json, os, pathlib, sys, time
option = lambda name: sys.argv[sys.argv.index(name) + 1]
if "--pack-only" in sys.argv:
    report = {"utilization": dict.fromkeys(["ICESTORM_LC", "ICESTORM_RAM"], {"used": 1, "available": 2})}
else:
    seed = int(option("--seed"))
    pathlib.Path(f"ran{seed}").write_text(str(os.getpid()))
    if seed == 5:
        sys.exit("ERROR: Unable to place cell")
    while seed == 6 or (seed in (7, 8) and not os.path.exists(f"ran{15 - seed}")):
        time.sleep(0.01)
    report = {"fmax": {"clk": {"achieved": {2: 116, 3: 116}.get(seed, 96)}}, "critical_paths": []}
pathlib.Path(option("--report")).write_text(json.dumps(report))
"""


@pytest.fixture
def netlist(tmp_path, monkeypatch):
    """For a stand-in for nextpnr: seeds 2 and 3 are fast, 5 finds no room, 6 never ends, 7 and 8 await each other."""
    (tmp_path / "nextpnr.py").write_text(NEXTPNR)
    (program := tmp_path / "nextpnr").write_text(f'#!/bin/sh\nexec "{sys.executable}" -S "$0.py" "$@"\n')
    program.chmod(0o755)
    monkeypatch.setenv("NEXTPNR_ICE40", str(program))
    monkeypatch.setattr(seeds, "free_cores", lambda: 2)
    monkeypatch.setattr(seeds, "_BYTES_PER_RUN", 1)
    (tmp_path / NETLIST).write_text('{"modules": {"top": {"attributes": {"top": 1}, "cells": {}, "netnames": {}}}}')
    return Netlist(tmp_path, BOARDS["ice40-hx8k"], "", "key", 0)


def test_the_first_of_the_fastest_seeds_is_kept_and_each_is_reported(netlist, capsys):
    best = route_best(netlist, Search(1, 5))
    assert (best.seed, best.fmax_mhz, best.folder.name) == (2, {"clk": 116}, "seed2")
    said = capsys.readouterr().err
    assert "5 seeds, 2 at a time" in said and "Seed 1: 96.00 MHz" in said and "Seed 5: nextpnr found no room" in said


def test_only_new_seeds_are_routed(netlist, capsys):
    route_best(netlist, Search(1))
    (netlist.work / "ran1").unlink()
    assert route_best(netlist, Search(1, 2)).seed == 2
    assert not (netlist.work / "ran1").exists()
    assert "routing with seed 2 " in capsys.readouterr().err
    assert route_best(netlist, Search(1, 2)).seed == 2
    assert "Placing" not in capsys.readouterr().err


def test_seeds_run_side_by_side(netlist, capsys):
    route_best(netlist, Search(7, 2, minutes=1))
    assert capsys.readouterr().err.count("96.00 MHz") == 2


def test_a_fast_seed_that_breaks_another_rule_is_passed_over(netlist):
    def mhz(routed):
        if routed.seed == 2:
            raise CheckFailed("a hold time is violated")
        return routed.fmax_mhz["clk"]

    assert route_best(netlist, Search(1, 2), mhz).seed == 1


def test_if_every_seed_fails_the_first_failure_is_raised(netlist):
    with pytest.raises(NoFit, match="no room"):
        route_best(netlist, Search(5))


def test_nextpnr_is_stopped_at_the_time_limit(netlist):
    with pytest.raises(CheckFailed, match=r"not finished with seed 6 after 0.02 minutes.*raise --time-limit"):
        route_best(netlist, Search(6, minutes=0.02))
    assert not [child for child in psutil.Process().children() if "--seed" in child.cmdline()]


def test_seeds_past_the_last_are_refused():
    assert Search(MAX_SEED).seeds[-1] == MAX_SEED
    with pytest.raises(BadInput, match="lower --seed"):
        Search(MAX_SEED, 2)
