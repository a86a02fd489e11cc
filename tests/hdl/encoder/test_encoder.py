import numpy as np
import pytest
from amaranth.hdl import Fragment
from amaranth.sim import Simulator

from treeldpc.codes import Code, load_code
from treeldpc.common.errors import BadInput
from treeldpc.golden import Arithmetic, Design, Schedule
from treeldpc.hdl.blueprint import Blueprint, Shape
from treeldpc.hdl.encoder.parity import ShiftWriter, is_polynomial, parity_writer
from treeldpc.hdl.encoder.top import Encoder
from treeldpc.hdl.lib.tables import LOOKUP_LATENCY
from treeldpc.hdl.output.generate import encoder_verilog


def to_words(bits, beat):
    return [sum(int(bit) << i for i, bit in enumerate(bits[at : at + beat])) for at in range(0, len(bits), beat)]


def simulate(encoder, frames, count, rng, pauses):
    """The clock, data, last and user of `count` output transfers."""
    seen = []

    async def send(ctx):
        await ctx.tick().repeat(LOOKUP_LATENCY)  # after a reset, the encoder's tables take so long to start
        for frame in frames:
            for index, word in enumerate(frame):
                while rng.random() < pauses:
                    ctx.set(encoder.s_axis_tvalid, 0)
                    await ctx.tick()
                ctx.set(encoder.s_axis_tdata, word)
                ctx.set(encoder.s_axis_tlast, index == len(frame) - 1)
                ctx.set(encoder.s_axis_tvalid, 1)
                await ctx.tick().until(encoder.s_axis_tready)
        ctx.set(encoder.s_axis_tvalid, 0)

    async def receive(ctx):
        outputs = (encoder.m_axis_tvalid, encoder.m_axis_tdata, encoder.m_axis_tlast, encoder.m_axis_tuser)
        for clock in range(40 + encoder.latency + count * (12 if pauses else 1)):
            ctx.set(encoder.m_axis_tready, ready := rng.random() >= pauses)
            _, _, valid, *transfer = await ctx.tick().sample(*outputs)
            if valid and ready:
                seen.append((clock, *transfer))

    simulator = Simulator(encoder)
    simulator.add_clock(1e-6)
    simulator.add_testbench(send, background=True)
    simulator.add_testbench(receive)
    simulator.run()
    return seen


def check(code, beat, rng, extra_beats, pauses):
    beats = -(-code.k // beat)
    frames, expected = [], []
    for extra in extra_beats:
        bits = rng.integers(0, 2, max(1, beats + extra) * beat)  # spare bits are random too
        frames.append(to_words(bits, beat))
        *words, final = to_words(code.encode(np.append(bits, np.zeros(code.k, int))[: code.k]), beat)
        expected += [(word, 0, 0) for word in words] + [(final, 1, len(frames[-1]) != beats)]
    encoder = Encoder(code, beat)
    seen = simulate(encoder, frames, len(expected), rng, pauses)
    assert [transfer[1:] for transfer in seen] == expected
    return [transfer[0] - LOOKUP_LATENCY - encoder.latency for transfer in seen]


@pytest.mark.parametrize(
    ("name", "beat"),
    [("type2_l3_p2s1", beat) for beat in (1, 3, 7, 9)]
    + [("type2_l3_p2s2", beat) for beat in (2, 11, 16)]
    + [("type2_l3_p2s4", 21), ("eg_p2s2", 4), ("type1b_p2s2", 5), ("random_n40_m20_s1", 12)],
)
def test_a_transfer_leaves_every_clock(name, beat):
    clocks = check(load_code(name), beat, np.random.default_rng(beat), [0] * 5, pauses=0)
    assert clocks == list(range(len(clocks)))


def test_a_shortened_cyclic_code_divides_by_the_standards_polynomial():
    """The generator polynomial of DARC and of ISDB-T's TMCC, whose first bit is the highest power."""
    generator = sum(1 << power for power in (82, 77, 76, 71, 67, 66, 56, 52, 48, 40, 36, 34, 24, 22, 18, 10, 4, 0))
    code, rng = load_code("type2_l3_p2s4", shorten="0:89"), np.random.default_rng(1)
    writer = parity_writer(code, 21)
    assert isinstance(writer, ShiftWriter)
    Fragment.get(writer, None)  # Amaranth warns of a component that is never elaborated
    message = rng.integers(0, 2, 102).tolist()
    remainder = int("".join(map(str, message)), 2) << 82
    while remainder >> 82:
        remainder ^= generator << remainder.bit_length() - 83
    seen = simulate(Encoder(code, 21), [to_words(message, 21)], 9, rng, pauses=0)
    assert [data for _, data, _, _ in seen] == to_words([*message, *f"{remainder:082b}"], 21)


@pytest.mark.parametrize(
    ("options", "cheap"),
    [({"shorten": "17:21"}, True), ({"shorten": "3"}, False), ({"message_columns": "last"}, False)],
    ids=str,
)
@pytest.mark.parametrize("beat", [1, 4, 24])
def test_a_cyclic_code_with_options(options, cheap, beat):
    code = load_code("type2_l3_p2s2", **options)
    assert is_polynomial(code) == cheap
    check(code, beat, np.random.default_rng(beat), [0, 0, -1, 1, 0], pauses=0.3)


def test_a_message_at_the_end_costs_only_latency():
    clocks = check(load_code("eg_p2s3", message_columns="last"), 2, np.random.default_rng(1), [0] * 3, pauses=0)
    assert clocks == list(range(len(clocks)))


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.repeat) for seed in range(4, 8))])
def test_any_message_columns(seed, irregular_code):
    rng = np.random.default_rng(seed)
    code = irregular_code(rng, 30)
    order = rng.permutation(code.n)
    code = code.adapted(message_columns=order[Code.from_dense(code.dense()[:, order]).info_positions])
    check(code, int(rng.integers(1, 14)), rng, [0, -1, 0, 2, 0, 0], pauses=0.3)


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.repeat) for seed in range(4, 24))])
def test_any_code_under_stalls_and_wrong_lengths(seed, irregular_code):
    rng = np.random.default_rng(seed)
    code = irregular_code(rng, 30) if seed % 4 else load_code("type2_l3_p2s2")
    check(code, int(rng.integers(1, 14)), rng, [0, -1, 0, 2, 0, 0], pauses=0.3)


@pytest.mark.parametrize(
    ("rows", "n", "beat", "message"),
    [(4500, 4600, 1, "16,777,216"), (600, 700, 256, "--beat of at most 218"), (3, 3, 1, "no message bits")],
)
def test_limits_are_named(rows, n, beat, message):
    code = Code.from_rows([[row] for row in range(rows)], n)
    design = Design(code, Arithmetic(4, 3, 1, 1), Schedule.flooding(code), 1)
    with pytest.raises(BadInput, match=message):
        encoder_verilog(Blueprint(design, Shape("folded", 1, beat)))
