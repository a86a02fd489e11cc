"""Tables, their storage and their refusals. Nothing here builds hardware."""

import numpy as np
import pytest

from treeldpc.boards import design_decoder
from treeldpc.codes import Code, load_code
from treeldpc.common.errors import BadInput
from treeldpc.golden import Arithmetic, Design
from treeldpc.hdl.arch.block import BLOCK, MAX_BEAT
from treeldpc.hdl.arch.block.pages import pages, rom_pages
from treeldpc.hdl.arch.block.program import Program
from treeldpc.hdl.arch.block.scheduler import leaders
from treeldpc.hdl.arch.block.shuffles import Shuffle
from treeldpc.hdl.arch.block.spread import Spread
from treeldpc.hdl.arch.block.tiling import tile
from treeldpc.hdl.blueprint import Shape
from treeldpc.sim.sweep.matrices import lifted

ARITHMETIC = Arithmetic(4, 5, 1, 0.75)


def program(codes, lanes):
    return Program.make([tile(code, lanes) for code in codes], lanes)


@pytest.mark.parametrize("seed", range(12))
def test_every_table_keeps_the_rules_and_comes_back_from_its_layout(seed, structured):
    rng = np.random.default_rng(seed)
    codes, lanes = [structured.drawn(rng, size) for size in (12, 9)[: 1 + seed % 2]], [1, 3, 4, 12][seed % 4]
    made = program(codes, lanes)
    loaded = Program.load(codes, lanes, made.layout)
    for number, code in enumerate(codes):
        assert loaded.scheduled(number)[1] == made.scheduled(number)[1]
        Design(code, ARITHMETIC, made.scheduled(number)[1], 1)


@pytest.mark.parametrize(("name", "lanes", "most"), [("wifi_n1944_r12", 27, 1.02), ("ccsds_c2", 73, 1.01)])
def test_few_clocks_are_idle(name, lanes, most):
    code = load_code(name)
    assert program([code], lanes).timetable(0).period <= most * code.edges / lanes


def test_codes_share_a_table_if_their_shifts_agree_mod_the_size():
    codes = [load_code(f"nr_bg{graph}_z{size}") for graph, size in ((2, 2), (2, 3), (2, 8), (1, 8), (2, 12))]
    assert leaders(tuple(tile(code, 4) for code in codes)) == [2, 4, 2, 3, 4]


def test_block_rows_are_clamped_and_shorten_the_iteration():
    made = program([load_code("nr_bg2_z4"), load_code("ccsds_tc_n128")], 4)
    assert (made.row_counts(0), made.row_counts(1)) == (range(4, 43), range(0))
    frames = {rows: made.scheduled(0, rows) for rows in (0, 1, 4, 7, 42, 255)}
    assert [code.n // 4 for code, _ in frames.values()] == [52, 14, 14, 17, 52, 52]
    assert frames[7][1].period < frames[0][1].period / 2
    assert made.scheduled(1, 7)[0].n == 128
    for code, schedule in frames.values():
        schedule.validate(code)


def test_a_block_row_stays_if_a_column_that_stays_is_in_no_earlier_row():
    core = [(0, 0, 0), (0, 1, 1), (0, 2, 3), (1, 0, 2), (1, 3, 0), (1, 4, 0), (2, 1, 1), (2, 5, 0)]
    assert program([lifted(core, 4, "first"), lifted(core, 3, "second")], 4).row_counts(0) == range(2, 4)


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("revision", lambda values: [2], "revision"),
        ("sizes", lambda values: values[:1], "sizes lacks"),
        ("woven", lambda values: [99, *values[1:]], "woven lacks"),
        ("leaders", lambda values: [1, 1], "table taps|share a table"),
        ("taps", lambda values: [values[1], *values[1:]], "each circulant of H once"),
        ("blocks", lambda values: values[::-1], "lacks|each circulant of H once"),
        ("waits", lambda values: [0] * len(values), "breaks the rule"),
        ("lengths", lambda values: [1, *values[1:]], "lengths lacks"),
    ],
)
def test_a_damaged_layout_is_refused(table, change, message, structured):
    codes = [structured.raptor(12), structured.raptor(10)]
    layout = program(codes, 6).layout
    with pytest.raises(BadInput, match=message):
        Program.load(codes, 6, {**layout, table: change(list(layout[table]))})


def test_refusals_say_why(structured):
    plain = Code.from_rows([[0, 1, 2], [2, 3, 4], [0, 4]], 5, "plain")
    with pytest.raises(BadInput, match=r"choose from 1, 2, 3, 4, 6, 12$"):
        BLOCK.shapes(structured.raptor(12), 5)
    codes = (structured.raptor(12), plain)
    with pytest.raises(BadInput, match="none was found for plain"):
        BLOCK.with_codes(codes).shapes(codes[0], None)
    codes = (structured.raptor(12), structured.raptor(10))
    with pytest.raises(BadInput, match=f"up to {MAX_BEAT} code bits"):
        BLOCK.with_codes(codes).estimate(codes[0], ARITHMETIC, Shape("block", 6, MAX_BEAT + 1, "wide"), "ecp5")


@pytest.mark.parametrize(
    ("lanes", "ring", "slices", "beat", "piece"),
    [(4, 4, 3, 2, 2), (7, 7, 2, 4, 4), (5, 5, 4, 11, 3), (1, 1, 2, 3, 2), (10, 16, 3, 4, 4), (3, 14, 2, 3, 3)],
)
def test_a_shuffle_puts_each_column_in_its_word_and_lane_and_back(lanes, ring, slices, beat, piece):
    def shuffled(stream, inwards):
        shuffle, base, words = Shuffle.of([(Spread(lanes, ring), slices)], beat, piece, inwards), 0, []
        given = np.concatenate([np.full(shuffle.behind * shuffle.width, -1), stream]).tolist()
        for row in np.resize(shuffle.spans[0], len(stream) // shuffle.new_width // 4):
            words.append([given[x] for x in (base + shuffle.offsets[row]) * shuffle.width + shuffle.symbols[row]])
            base += shuffle.advances[row]
        return np.array(words)

    pieces, places = shuffled(np.arange(2000), inwards=True), [lane * ring // lanes for lane in range(lanes)]
    filled = sorted({place // piece for place in places})
    for index, columns in enumerate(pieces.tolist()):
        (block, number), part = divmod(index // slices, len(filled)), index % slices
        for lane, place in enumerate(places):
            if place // piece == filled[number]:
                assert columns[place % piece] == (block * lanes + lane) * slices + part
    again = shuffled(pieces.ravel(), inwards=False).ravel()
    assert again.tolist() == list(range(len(again))) and len(again) > 100


@pytest.mark.parametrize(
    ("depth", "width", "expected"),
    [
        (448, 292, (448,)),
        (2528, 320, (2048, 480)),
        (3960, 360, (2048, 2048)),
        (3168, 450, (2048, 1024, 32, 32, 32)),
        (3168, 300, (2048, 1024, 96)),
        (1280, 4, (2048,)),
        (4104, 16, (4096, 8)),
    ],
)
def test_pages_cover_a_memory_in_few_blocks(depth, width, expected):
    assert pages(depth, width) == expected


@pytest.mark.parametrize(
    ("depth", "width", "expected"),
    [(8300, 22, (2048, 2048, 2048, 2048, 108)), (4200, 16, (4096, 104)), (500, 22, (500,))],
)
def test_a_table_is_cut_where_synthesis_would_stack_its_blocks(depth, width, expected):
    assert rom_pages(depth, width) == expected


def test_more_lanes_rank_higher_although_the_ports_limit_them_on_a_good_channel(structured):
    code = structured.woven(360)
    few, many = (BLOCK.estimate(code, ARITHMETIC, Shape("block", lanes, 1, "wide"), "ecp5") for lanes in (12, 24))
    assert few.cycles_per_frame == pytest.approx(many.cycles_per_frame, rel=0.06)
    assert many.merit > 1.5 * few.merit


def test_a_chain_of_parity_bits_is_walked_in_runs_whose_messages_are_written_back():
    shape = {"arch": "block", "variant": "wide"}
    design = design_decoder(load_code("dvbs2_short_r14"), lanes=72, **shape, **ARITHMETIC.settings).design
    code, schedule = design.code, design.schedule
    links = np.flatnonzero((code.edge_columns >= code.k) & (code.edge_columns < code.n - 1))
    earlier, later = links[np.argsort(code.edge_columns[links], kind="stable")].reshape(-1, 2).T
    assert (schedule.write_back[earlier] <= schedule.read[later]).mean() > 0.9
