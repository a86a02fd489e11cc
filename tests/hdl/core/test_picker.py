import numpy as np
import pytest
from amaranth import ClockDomain, Module
from amaranth.sim import Simulator

from treeldpc.hdl.core.picker import pick
from treeldpc.hdl.lib.words import STATUS, words


def to_words(bits, width):
    return [sum(int(bit) << i for i, bit in enumerate(bits[at : at + width])) for at in range(0, len(bits), width)]


def clocks_taken(n, width, beat, columns, rng, pauses, count=6):
    """Check `count` frames, and give the clocks between the ends of the last two."""
    m, source = Module(), words(width, 1, STATUS).create()
    m.domains.sync = ClockDomain()
    sink = pick(m, source, n, columns, beat)
    frames, seen, ends = rng.integers(0, 2, (count, -(-n // width) * width)), [[]], []

    async def send(ctx):
        for number, frame in enumerate(frames):
            for left, word in reversed(list(enumerate(reversed(to_words(frame, width))))):
                while rng.random() < pauses:
                    ctx.set(source.valid, 0)
                    await ctx.tick()
                ctx.set(source.payload, {"data": word, "last": not left, "tag": {"iterations": left or 100 + number}})
                ctx.set(source.valid, 1)
                await ctx.tick().until(source.ready)
        ctx.set(source.valid, 0)

    async def receive(ctx):
        for clock in range(20 + count * (n // min(width, beat) + 4) * (4 if pauses else 1)):
            ctx.set(sink.ready, ready := rng.random() >= pauses)
            *_, valid, word = await ctx.tick().sample(sink.valid, sink.payload)
            if valid and ready:
                seen[-1] += [word.data >> lane & 1 for lane in range(beat)]
                if word.last:
                    assert word.tag.iterations == 100 + len(ends)
                    ends.append(clock)
                    seen.append([])

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(send, background=True)
    simulator.add_testbench(receive)
    simulator.run()
    assert seen.pop() == [] and {len(bits) for bits in seen} == {-(-len(columns) // beat) * beat}
    assert np.array_equal(np.array(seen)[:, : len(columns)], frames[:, columns])
    return ends[-1] - ends[-2]


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(seed, marks=pytest.mark.repeat) for seed in range(12, 100))]
)
def test_any_columns_leave_packed_and_no_slower_than_all_would(seed):
    rng = np.random.default_rng(seed)
    n, beat = int(rng.integers(12, 50)), int(rng.integers(1, 9))
    width = [beat, beat, n, int(rng.integers(1, 12))][seed % 4]
    start, stop = np.sort(rng.choice(n, 2, replace=False))
    kinds = [np.arange(start, stop), np.delete(np.arange(n), start), np.union1d(rng.choice(n, stop), [start])]
    columns = kinds[seed % 3]
    clocks_taken(n, width, beat, columns, rng, pauses=0.3)
    whole = n / beat if width == beat else clocks_taken(n, width, beat, np.arange(n), rng, pauses=0)
    assert clocks_taken(n, width, beat, columns, rng, pauses=0) <= np.ceil(whole)
