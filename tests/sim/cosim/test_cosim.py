"""Co-simulation passes a sound core, and fails each kind of faulty one with a message that names the fault."""

import json
import re
import shlex

import pytest

from treeldpc.common.errors import BadInput
from treeldpc.hdl.output.generate import encoder_verilog
from treeldpc.sim.cosim.decoder import cosimulate
from treeldpc.sim.cosim.encoder import cosimulate_encoder


def test_a_sound_core_passes_and_a_seed_repeats(small_ring):
    first, again, other = (cosimulate(*small_ring, 60, seed) for seed in (1, 1, 2))
    assert (first.frames, first.mismatches, first.difference) == (60, 0, "")
    assert first == again
    assert (other.mismatches, other.cycles != first.cycles) == (0, True)


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        ("spare bit", "spare bit 7 of beat 0 is 1, the model gives 0"),
        ("never the wrong length", "wrong length is 0, the model gives 1"),
        pytest.param("always converged", "converged is 1, the model gives 0", marks=pytest.mark.repeat),
        ("silent", "the core hung"),
        pytest.param("no last beat", "the core hung", marks=pytest.mark.repeat),
        ("unsteady", "an output changed"),
        ("unasked", "no frame"),
        ("ignores reset", "frame"),
        pytest.param("beat after the first reset", "spare bit 7", marks=pytest.mark.repeat),
        ("beat after a later reset", "spare bit 7"),
    ],
)
def test_a_fault_is_named_within_28_frames(faulty, fault, complaint):
    result = cosimulate(*faulty(fault), 28)
    assert result.mismatches
    assert complaint in result.difference


def test_a_reset_falls_in_every_clock_of_a_frames_life(faulty):
    assert cosimulate(*faulty("reset at 20 ages"), 100).mismatches == 0
    assert cosimulate(*faulty("reset at 20 ages"), 300).mismatches > 0


def test_the_compiled_driver_passes_a_sound_core_and_names_faults(small_ring, faulty, treeldpc):
    status, out, _ = treeldpc("cosim", small_ring[0], "--frames", 60, "--driver", "compiled", "--json")
    assert (status, json.loads(out)["frames"], json.loads(out)["driver"]) == (0, 60, "compiled")

    folder, _ = faulty("always converged")
    status, out, _ = treeldpc("cosim", folder, "--frames", 60, "--driver", "compiled", "--json")
    report = json.loads(out)
    assert status == 1 and "converged is 1, the model gives 0" in report["difference"]
    assert json.loads(treeldpc(*shlex.split(report["replay"])[1:], "--json")[1])["difference"] == report["difference"]


def test_the_compiled_driver_reports_a_hang_as_a_mismatch(faulty):
    result = cosimulate(*faulty("silent"), 30, driver="compiled")
    assert (result.mismatches, result.first_frame, "the core hung" in result.difference) == (1, 0, True)


def test_the_compiled_driver_sends_frames_of_the_wrong_length(faulty):
    assert "wrong length is 0" in cosimulate(*faulty("never the wrong length"), 30, driver="compiled").difference


def test_a_fault_in_the_arithmetic_fails_the_command_and_replays(faulty, treeldpc):
    folder, _ = faulty("arithmetic")
    status, out, err = treeldpc("cosim", folder, "--frames", 50, "--json")
    report = json.loads(out)
    assert (status, report["frames"], report["mismatches"] > 0, report["cycles"] > 0) == (1, 50, True, True)
    assert f"First difference: frame {report['first_frame']} (" in err

    status, out, _ = treeldpc(*shlex.split(report["replay"])[1:], "--json")
    assert (status, json.loads(out)["difference"]) == (1, report["difference"])
    waveform = (folder / "cosim.vcd").read_text()
    assert "m_axis_tdata" in waveform
    assert waveform.count("\n#") > 20


def test_a_replay_records_only_the_frames_surroundings(faulty):
    folder, blueprint = faulty("none")
    result = cosimulate(folder, blueprint, 60, replay=21)
    times = [int(time) // 10 for time in re.findall(r"^#(\d+)", (folder / "cosim.vcd").read_text(), re.MULTILINE)]
    assert (result.frames, result.mismatches) == (22, 0)
    assert cosimulate(folder, blueprint, 60, replay=15).cycles < times[0] < times[-1] <= result.cycles


def test_the_encoder_is_compared_too(small_ring, tampered, treeldpc):
    folder, blueprint = tampered(*small_ring)
    sound = encoder_verilog(blueprint)
    (folder / "encoder.v").write_text(sound)
    result = cosimulate_encoder(folder, blueprint, 40)
    assert (result.frames, result.mismatches) == (40, 0)

    (folder / "encoder.v").write_text(sound.replace("assign m_axis_tdata = ", "assign m_axis_tdata = 8'd2 ^ "))
    status, out, _ = treeldpc("cosim", folder, "--frames", 10, "--json")
    report = json.loads(out)
    assert (status, report["mismatches"], report["first_frame"]) == (1, report["encoder"]["mismatches"], None)
    assert "bit 1 is" in report["encoder"]["difference"]


def test_broken_verilog_gets_the_tools_message(small_ring, tampered, treeldpc):
    status, _, err = treeldpc("cosim", tampered(*small_ring, extra="not verilog (")[0], "--frames", 1)
    assert status == 1
    assert re.search(r"decoder\.v:\d+.*syntax error", err)


@pytest.mark.parametrize("arguments", [{"frames": 0}, {"frames": 10**7}, {"frames": 5, "replay": 6}])
def test_impossible_runs_are_refused(small_ring, arguments):
    with pytest.raises(BadInput, match="cannot"):
        cosimulate(*small_ring, **arguments)
