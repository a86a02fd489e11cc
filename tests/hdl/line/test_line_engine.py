"""Whole cores with a line rate: the promise, the model, and the queue model of `ber`."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from treeldpc.boards import design_decoder
from treeldpc.codes import load_code
from treeldpc.golden import decode
from treeldpc.golden.deadline import as_reported, cut_short
from treeldpc.hdl.output.generate import decoder_verilog
from treeldpc.hdl.plan.deadline import Deadline
from treeldpc.sim.montecarlo.simulation import Simulation
from treeldpc.sim.rtl.driver import Driver
from treeldpc.sim.rtl.frames import noisy_llrs, random_words
from treeldpc.sim.rtl.line import run_line
from treeldpc.sim.sweep.checks import broken_promises, faults_of, mismatches

PLAIN = {"llr_bits": 4, "message_bits": 3, "llr_scale": 1, "scale": 0.75, "max_iterations": 12, "clock": 100}
RING = {"arch": "ring", "variant": "preload", "lanes": 1, "turns": 1, "beat": 3, "flip_passes": 0}
EBN0 = 5


def small(name="type2_l3_p2s2", **options):
    return design_decoder(load_code(name), **PLAIN | {"at_ebn0": EBN0} | options)


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    blueprint, folder = small(**RING, line_mbps=60), tmp_path_factory.mktemp("line")
    (folder / "decoder.v").write_text(decoder_verilog(blueprint))
    return Driver(folder, blueprint, 1)


def noisy(driver, count, ebn0_db):
    rng = np.random.default_rng(1)
    words = random_words(driver.ports, count, rng)
    return words, noisy_llrs(driver.ports, words, ebn0_db, rng)


def test_it_equals_the_model_and_its_datasheet(driver):
    assert not [*mismatches(driver, 100, 1), *broken_promises(driver)]


def test_it_never_stalls_and_recovers_within_a_latency(driver):
    run, line = run_line(driver, 3000, EBN0, np.random.default_rng(1)), driver.ports.blueprint.shape.line
    assert not run.fault and run.cut_frames > 300
    assert 0.97 * line.latency_clocks < run.longest_latency <= line.latency_clocks
    assert run.calm_frames > 500 and run.calm_cut_frames < 0.005 * run.calm_frames


def test_a_broken_promise_is_seen(driver):
    blueprint, eager = driver.ports.blueprint, Driver.__new__(Driver)
    line = replace(blueprint.shape.line, clocks_per_frame=blueprint.shape.line.clocks_per_frame - 1, latency_clocks=99)
    wrong = replace(
        blueprint, shape=replace(blueprint.shape, line=line), design=replace(blueprint.design, max_iterations=3)
    )
    vars(eager).update(vars(driver), _blueprint=wrong, ports=replace(driver.ports, blueprint=wrong))
    run = run_line(eager, 200, EBN0, np.random.default_rng(1))
    assert run.stalled_frames and run.late_frames and run.mismatches


@pytest.mark.parametrize("pauses", [{}, {"stalls": 0.3}, {"gaps": 0.3, "stalls": 0.02}], ids=str)
def test_a_fast_source_and_a_slow_sink_cost_no_frame_anything(driver, pauses):
    _, llrs = noisy(driver, 600, EBN0)
    streamed = driver.stream(llrs, **pauses)
    assert not streamed.decoded.cut.any() and not streamed.decoded.differs(decode(driver.ports.design, llrs)).any()
    assert np.diff(streamed.first_in[1:]).mean() >= driver.ports.blueprint.shape.line.clocks_per_frame - 0.1


def test_overload_is_gentle_and_as_ber_models_it(driver):
    blueprint, (words, llrs) = driver.ports.blueprint, noisy(driver, 3000, 2)
    got, whole = (
        driver.stream(llrs, period=blueprint.shape.line.clocks_per_frame).decoded,
        decode(blueprint.design, llrs),
    )
    assert not got.differs(as_reported(blueprint.design, llrs, whole, got)).any()
    modelled = cut_short(blueprint.design, llrs, whole, Deadline.of(blueprint).counts(whole))
    plain, real, expected = ((each.bits != words).any(axis=1).mean() for each in (whole, got, modelled))
    assert 1.2 * plain < real < 0.4 and expected == pytest.approx(real, rel=0.15)
    assert (got.iterations[got.cut] == 0).any() and (got.iterations[got.cut] > 0).any()


def test_ber_counts_what_the_deadline_adds(driver):
    blueprint = driver.ports.blueprint
    simulation = Simulation(blueprint.design, deadline=Deadline.of(blueprint))
    words, llrs = noisy(driver, 3000, 2)
    tally, plain = simulation.count(words, llrs), Simulation(blueprint.design).count(words, llrs)
    assert 0 < tally.frame_errors - plain.frame_errors <= tally.deadline_errors <= tally.cut_frames
    assert simulation.count(*noisy(driver, 3000, 7)).cut_frames == 0


@pytest.mark.parametrize(
    "options",
    [
        pytest.param(RING | {"beat": 7, "flip_passes": 2, "line_mbps": 700, "at_ebn0": 7}, marks=pytest.mark.repeat),
        *(
            pytest.param(options, marks=pytest.mark.slow)
            for options in (
                {"arch": "ring", "lanes": 7, "turns": 3, "beat": 11, "line_mbps": 200, "emit": "message"},
                RING | {"name": "type2_l3_p2s3", "beat": 4, "retries": 4, "line_mbps": 40, "max_latency_us": 50},
                {"arch": "parallel", "beat": 21, "line_mbps": 600, "auto_gain": True},
                {"name": "type2_l4_p2s2", "arch": "folded", "lanes": 4, "line_mbps": 20, "max_latency_us": 40},
                {"name": "type2_l4_p2s2", "arch": "block", "lanes": 17, "line_mbps": 30, "input_bits": 3},
            )
        ),
    ],
    ids=str,
)
def test_any_engine_keeps_the_promise(options):
    assert not faults_of(small(**{"flip_passes": 0} | options), 1, thorough=True)


@pytest.mark.slow
def test_the_commands_hold_it_to_its_line_rate(treeldpc):
    options = ["--line-mbps", 60, "--clock", 100, "--at-ebn0", 5, "--lanes", 1, "--arch", "ring", "--flip-passes", 0]
    assert treeldpc("gen", "type2_l3_p2s2", *options, "-o", "d")[0] == 0
    line = json.loads(Path("d/design.json").read_text())["line"]

    def answer(*arguments):
        status, printed, _ = treeldpc(*arguments, "--json")
        assert status == 0
        return json.loads(printed)

    assert answer("cosim", "d", "--frames", 200)["line"]["cut_frames"] > 0
    assert answer("soak", "d", "--frames", 5000)["line"]["longest_latency"] <= line["latency_clocks"]
    measured = answer("measure", "d")
    assert measured["goal_met"] and measured["clock_met"] and measured["line_cycles_per_frame"] == 35
    assert answer("selftest", "d", "--virtual", "--frames", 20)["frames"] == 20
