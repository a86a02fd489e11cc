import numpy as np
import pytest
from amaranth import Module, Mux, Signal, Value
from amaranth.lib.memory import Memory

from treeldpc.codes import Code, load_code, random_code
from treeldpc.golden import Arithmetic
from treeldpc.hdl.arch.folded.pace import frame_overhead
from treeldpc.hdl.arch.folded.pipeline import REUSE, Pipeline
from treeldpc.hdl.arch.folded.sizes import Sizes
from treeldpc.hdl.arch.folded.timetable import Timetable
from treeldpc.hdl.output.generate import write_folder
from treeldpc.hdl.plan.planner import make_blueprint
from treeldpc.sim.cosim.decoder import cosimulate
from treeldpc.sim.rtl.driver import stream_frames

REPEAT = pytest.mark.repeat


def folded(code, lanes, arithmetic=None, **options):
    return make_blueprint(code, arithmetic, arch="folded", lanes=lanes, **options)


class PlainMemory(Memory):
    elaborate = Memory.elaborate


def spiteful(memory, platform):
    """A memory that gives wrong data when an address is read while it is written, as block RAM may."""
    m = Module()
    m.submodules.plain = plain = PlainMemory(shape=memory.shape, depth=memory.depth, init=memory.init)
    (reader,), inner, clashed = memory.read_ports, plain.read_port(), Signal()
    word = Value.cast(inner.data)
    m.d.comb += [inner.addr.eq(reader.addr), inner.en.eq(reader.en), reader.data.eq(Mux(clashed, ~word, word))]
    for writer in memory.write_ports:
        port = plain.write_port()
        m.d.comb += [port.addr.eq(writer.addr), port.data.eq(writer.data), port.en.eq(writer.en)]
        with m.If(reader.en):
            m.d.sync += clashed.eq(writer.en & (writer.addr == reader.addr))
    return m


@pytest.fixture
def spiteful_memories(monkeypatch):
    monkeypatch.setattr(Memory, "elaborate", spiteful)


@pytest.mark.parametrize(
    "seed",
    [0, 3, *(pytest.param(seed, marks=REPEAT if seed < 8 else pytest.mark.slow) for seed in (1, 2, *range(4, 60)))],
)
def test_random_matrices_and_options(seed, irregular_code, any_arithmetic, assert_matches_model, spiteful_memories):
    rng = np.random.default_rng(seed)
    code, lanes = irregular_code(rng, 40), [1, 2, 3, 5, 8, 11, 16, 19][seed % 8]
    beat = int(rng.choice([lanes, rng.integers(1, 24)]))
    assert_matches_model(folded(code, lanes, any_arithmetic(rng), beat=beat, max_iterations=int(rng.integers(1, 12))))


def test_a_dense_code_whose_reads_are_all_stale(assert_matches_model, spiteful_memories):
    assert_matches_model(folded(load_code("type2_l3_p2s3"), 8))


def test_spiteful_memories_expose_a_read_during_a_write(spiteful_memories, monkeypatch, tmp_path):
    monkeypatch.setattr(Pipeline, "clashes", tuple(range(1, REUSE)))
    blueprint = folded(load_code("type2_l3_p2s2"), 3)
    write_folder(blueprint, tmp_path)
    assert cosimulate(tmp_path, blueprint, 30).mismatches


def test_a_check_of_degree_64_among_short_ones(assert_matches_model, spiteful_memories):
    rng = np.random.default_rng(1)
    rows = [range(64), [], [5], *(rng.choice(70, rng.integers(2, 4), replace=False) for _ in range(50))]
    assert_matches_model(folded(Code.from_rows(rows, 71), 2), 40)


@pytest.mark.parametrize("beat", [1, pytest.param(4, marks=REPEAT)])
def test_a_frame_of_one_word(beat, assert_matches_model, spiteful_memories):
    assert_matches_model(folded(Code.from_rows([[0, 2]], 3), 4, Arithmetic(2, 2, 1, 1), beat=beat))


@pytest.mark.repeat
def test_a_program_of_several_pages(assert_matches_model):
    blueprint = folded(random_code(1500, 750), 2, max_iterations=4)
    assert blueprint.design.schedule.period > 2048
    assert_matches_model(blueprint, 24)


@pytest.mark.parametrize(("beat", "iterations"), [pytest.param(4, 2, marks=REPEAT), (1, 3)])
def test_clocks_a_frame_are_as_stated_and_hide_a_narrow_source(beat, iterations, tmp_path):
    blueprint = folded(load_code("type1a_l5"), 4, beat=beat)
    design, timetable = blueprint.design, Timetable.of(blueprint)
    write_folder(blueprint, tmp_path)
    run = stream_frames(tmp_path, blueprint, np.ones((6, design.code.n), np.int8), iterations, early_stop=False)
    overhead = frame_overhead(Sizes.of(design.code, design.arithmetic, 4), timetable.pipeline, timetable.period)
    assert set(np.diff(run.last_out)) == {(iterations + 1) * timetable.period + overhead}
