import json
import re
import shutil
from dataclasses import replace

import pytest

from bench import __main__ as bench
from bench.rows import ROWS
from treeldpc.boards import design_decoder, find_board
from treeldpc.cli.commands import measure
from treeldpc.cli.main import main
from treeldpc.codes import load_code
from treeldpc.hdl import load_folder, write_folder
from treeldpc.hdl.goal import Goal
from treeldpc.sim.measure.cycles import Cycles, count_cycles
from treeldpc.sim.measure.verdict import verdict


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("measure")
    assert (
        main(["gen", "type2_l3_p2s1", "--arch", "ring", "--lanes", "1", "--turns", "1", "-o", str(home / "core")]) == 0
    )
    return home


def measured(capsys, *arguments):
    capsys.readouterr()
    assert main(["measure", *arguments, "--board", "ice40-hx8k", "--json"]) == 0
    printed = capsys.readouterr()
    return json.loads(printed.out), printed.err


def test_measure_and_its_row_in_the_bench(home, monkeypatch, capsys):
    monkeypatch.chdir(home)
    size, said = measured(capsys, "core", "--synth-only")
    assert size["fmax_mhz"] is None and size["cycles_per_frame"] is None and "Placing" not in said

    figures, said = measured(capsys, "core", "--ebn0", "6")
    assert figures["luts"] == size["luts"] > 100 and "Synthesising" not in said
    period = load_folder("core").design.schedule.period
    assert 10 * period <= figures["fixed_cycles_per_frame"] < figures["fixed_latency_cycles"]
    assert figures["fixed_latency_cycles"] - figures["latency_cycles"] >= 9 * period
    assert 7 <= figures["cycles_per_frame"] < figures["fixed_cycles_per_frame"]
    assert figures["edge_updates_per_clock"] == pytest.approx(21 / period, rel=0.05)
    assert figures["coded_mbps"] == pytest.approx(7 * figures["fmax_mhz"] / figures["cycles_per_frame"])
    assert figures["info_mbps"] == pytest.approx(figures["coded_mbps"] * 3 / 7)
    seconds = figures["fixed_cycles_per_frame"] / figures["fmax_mhz"] / 1e6
    assert figures["edge_updates_per_second_per_lut"] == pytest.approx(21 * 10 / seconds / figures["luts"])
    assert (figures["msymbols_per_second"], figures["goal_met"]) == (figures["coded_mbps"], None)
    assert main(["measure", "core", "--ebn0", "6", "--board", "ice40-hx8k"]) == 0
    text = capsys.readouterr().out
    for label, rate in (("at 6 dB", figures["coded_mbps"]), ("10 iterations", figures["fixed_coded_mbps"])):
        assert re.search(rf"\n  {label} .* a frame: {rate:,.1f} Mb/s coded, ", text)
    harsh = measured(capsys, "core", "--crossover", "0.3", "--fixed-iterations", "20", "--use", "Type2_L3_p2s1")[0]
    assert harsh["cycles_per_frame"] > figures["cycles_per_frame"] and (harsh["ebn0"], harsh["crossover"]) == (
        None,
        0.3,
    )
    assert harsh["fixed_latency_cycles"] - figures["fixed_latency_cycles"] == 10 * period
    assert "| throughput at crossover 0.3 |" in (home / "core" / "datasheet.md").read_text()

    row = replace(ROWS[0], name="tiny", command="measure core --board ice40-hx8k --ebn0 6", targets=(), with_loss=True)
    monkeypatch.setattr(bench, "ROWS", (row,))
    assert bench.main([]) == 0
    stored = (home / "docs" / "benchmarks.json").read_text()
    assert abs(json.loads(stored)["rows"]["tiny"]["figures"]["loss_db"]) < 1
    assert "measure/" not in stored
    line = next(line for line in (home / "docs" / "benchmarks.md").read_text().splitlines() if "(7,3)" in line)
    assert f"| {figures['fmax_mhz']:.1f} |" in line and "| - |" not in line
    assert bench.main(["--check"]) == 0 and (home / "docs" / "benchmarks.json").read_text() == stored


def test_the_real_figures_are_held_to_the_goal(home, monkeypatch, capsys):
    folder, board = home / "core", find_board("ice40-hx8k")
    blueprint = load_folder(folder)
    worst = count_cycles(folder, blueprint, 0, 1, iterations=blueprint.design.max_iterations)
    mean = 7 * 100 / count_cycles(folder, blueprint, 6).per_frame
    rates = {
        "min_mbps": mean,
        "guaranteed_mbps": 700 / worst.per_fixed_frame,
        "max_latency_us": worst.fixed_latency / 100,
    }
    for option, exact in rates.items():
        asked = replace(blueprint, goal=Goal(at_ebn0=6, **{option: exact}))
        assert [verdict(folder, asked, board, mhz)["goal_met"] for mhz in (99, 101, None)] == [False, True, None]

    asked = replace(blueprint, goal=Goal(max_luts=50, max_brams=30))
    monkeypatch.setattr(measure, "generated", lambda _: (folder, asked))
    assert main(["measure", "any", "--board", board.name, "--synth-only"]) == 1
    assert re.search(
        r"NOT MET: [\d,]+ LUTs, for --max-luts 50 \(missed\); \d+ block RAMs.* 30\n", capsys.readouterr().out
    )


def test_a_core_that_disagrees_with_its_model_gets_no_figures(home, tmp_path, capsys):
    assert main(["gen", str(home / "core"), "--offset", "1", "-o", str(tmp_path)]) == 0
    shutil.copy(home / "core" / "decoder.v", tmp_path)
    assert main(["measure", str(tmp_path), "--ebn0", "0"]) == 1
    assert "disagrees with the model" in capsys.readouterr().err


def test_a_core_that_gives_the_message_takes_the_same_clocks_a_frame(tmp_path):
    clocks = []
    for output in ("codeword", "message"):
        blueprint = design_decoder(load_code("type2_l3_p2s1"), arch="ring", lanes=1, turns=1, emit=output)
        write_folder(blueprint, tmp_path / output)
        clocks.append(count_cycles(tmp_path / output, blueprint, 4, 200).per_frame)
    assert clocks[0] == pytest.approx(clocks[1], rel=0.01)


def test_a_core_with_several_codes_is_held_to_its_goal_on_the_worst(monkeypatch, tmp_path):
    arithmetic = {"llr_bits": 4, "message_bits": 4, "llr_scale": 1, "scale": 0.75}
    blueprint = design_decoder(load_code("ccsds_tc_n256"), also=["ccsds_tc_n128"], lanes=4, **arithmetic)
    same_for_both = Cycles(1, 1, 256, 1, 256, 512, 1)
    monkeypatch.setattr("treeldpc.sim.measure.verdict.count_cycles", lambda *_, **__: same_for_both)
    asked = replace(blueprint, goal=Goal(guaranteed_mbps=75))
    judged = verdict(tmp_path, asked, find_board("ulx3s"), 100)
    assert judged["goal_met"] is False and judged["goal"].startswith("50 Mb/s guaranteed on ccsds_tc_n128")
