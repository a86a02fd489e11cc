import re
from dataclasses import replace
from pathlib import Path

from treeldpc.families import FAMILIES
from treeldpc.hdl import load_folder
from treeldpc.hdl.goal import Goal
from treeldpc.hdl.output.clocks import timings
from treeldpc.hdl.output.datasheet import datasheet

STORED = Path(__file__).parents[2] / "data" / "format3"


def test_it_gives_each_familys_first_reset():
    sheet = datasheet(load_folder(STORED / "block"), "")
    rows = [line for line in sheet.partition("## Power-up")[2].splitlines() if line.startswith("| ")]
    for family in FAMILIES.values():
        (row,) = (row for row in rows if family.title in row.split("|")[1])
        assert ("15 microseconds" in row) == (family.name == "ice40")


def test_it_shows_the_goal_against_each_code():
    blueprint = load_folder(STORED / "block-several")
    sheet = datasheet(replace(blueprint, goal=Goal(guaranteed_mbps=5, max_latency_us=10, min_mbps=9, at_ebn0=6)), "")
    heads, _, *rows = (line.strip("| ").split(" | ") for line in sheet.split("## ")[1].splitlines() if "|" in line)
    rows = [dict(zip(heads, row, strict=True)) for row in rows]
    assert [row["clocks a frame"] for row in rows] == [f"{timings(blueprint, n)[1].interval:,.0f}" for n in range(3)]
    verdicts = {head: [row[head] == "met" for row in rows] for head in heads if "--" in head}
    assert verdicts == {
        "`--min-mbps 9`": [True, False, False],
        "`--guaranteed-mbps 5`": [True, False, False],
        "`--max-latency-us 10`": [False, False, True],
    }


def test_it_gives_the_cost_of_a_gain_error_each_way():
    blueprint = load_folder(STORED / "block")
    costs = []
    for scale in (0.25, 6):  # inputs that are rounded to almost nothing, and inputs that saturate
        design = replace(blueprint.design, arithmetic=replace(blueprint.design.arithmetic, llr_scale=scale))
        row = re.search(
            r"Gain error .* small cost about (\S+) dB.* large (\S+) dB",
            datasheet(replace(blueprint, design=design), ""),
        )
        costs.append(float(row[1]) - float(row[2]))
    assert costs[0] > 0.3 and costs[1] < 0
