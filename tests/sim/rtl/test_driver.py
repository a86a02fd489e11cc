import json

import numpy as np
import pytest

from treeldpc.common.errors import BadInput, CheckFailed
from treeldpc.golden import awgn_llrs, decode, quantize, random_codewords
from treeldpc.sim.rtl import soak
from treeldpc.sim.rtl.driver import Driver, stream_frames
from treeldpc.sim.rtl.gates import COPIES


@pytest.fixture
def llrs(small_ring):
    design, rng = small_ring[1].design, np.random.default_rng(1)
    return quantize(awgn_llrs(design.code, random_codewords(design.code, 50, rng), 1, rng), design.arithmetic)


def test_answers_are_the_models_whatever_the_stalls(small_ring, llrs):
    options = np.arange(50) % 4, np.arange(50) % 3 > 0
    free, stalled = (stream_frames(*small_ring, llrs, *options, gaps=chance, stalls=chance) for chance in (0, 0.3))
    for run in (free, stalled):
        assert all(map(np.array_equal, run.decoded, decode(small_ring[1].design, llrs, *options)))
    assert stalled.cycles > free.cycles


def test_the_gates_give_verilators_answers_in_the_same_clocks(small_ring, llrs):
    frames = np.resize(llrs, (COPIES + 50, llrs.shape[1]))
    many = Driver(*small_ring, len(frames), gates=True).stream(frames)
    assert all(map(np.array_equal, many.decoded, decode(small_ring[1].design, frames)))
    assert set(many.copy) == set(range(COPIES))
    own = many.copy == 7
    one = stream_frames(*small_ring, frames[own])
    assert own.sum() == 2
    assert np.array_equal([one.first_in, one.last_out], [many.first_in[own], many.last_out[own]])
    assert many.cycles == sum(many.last_out[many.copy == copy].max() + 1 for copy in range(COPIES))


def test_clocks_are_counted_exactly(small_ring, llrs):
    blueprint = small_ring[1]
    short, long = (stream_frames(*small_ring, llrs[0], limit, early_stop=False) for limit in (2, 5))
    assert long.latency - short.latency == 3 * blueprint.design.schedule.period
    assert (short.first_in[0], short.last_in[0], short.cycles) == (0, blueprint.beats - 1, short.latency)


@pytest.mark.parametrize(
    ("fault", "complaint"), [("silent", "hung"), ("unsteady", "an output changed"), ("spare bit", "must be 0")]
)
def test_a_broken_rule_is_an_error(faulty, llrs, fault, complaint):
    with pytest.raises(CheckFailed, match=complaint):
        stream_frames(*faulty(fault), llrs, stalls=0.2)


def test_bad_frames_are_refused(small_ring, llrs):
    for arguments in ((llrs[:, 1:],), (llrs * 0.5,), (llrs, 128)):
        with pytest.raises(BadInput):
            stream_frames(*small_ring, *arguments)
    with pytest.raises(BadInput, match="--syndrome-input"):
        stream_frames(*small_ring, llrs, syndromes=np.ones((len(llrs), 21), int))


def test_soak_does_not_depend_on_the_workers(small_ring, monkeypatch):
    monkeypatch.setattr(soak, "_MOST_BATCH_FRAMES", 300)
    one, two = (soak.soak(*small_ring, 1000, workers=workers) for workers in (1, 2))
    assert one == two
    assert (one.frames, one.mismatches, one.spot_checked) == (1000, 0, 400)


def test_soak_passes_a_sound_core_and_finds_a_rare_fault(small_ring, faulty, treeldpc):
    status, out, _ = treeldpc("soak", small_ring[0], "--frames", 1000, "--json")
    report = json.loads(out)
    assert (status, report["frames"], report["mismatches"], report["spot_checked"]) == (0, 1000, 0, 100)
    assert report["unconverged"] > 0

    folder, _ = faulty("frame 777")
    status, out, _ = treeldpc("soak", folder, "--frames", 1000)
    assert status == 1
    assert "1 mismatches" in out
    assert "frame 777: 1 bits differ" in out
