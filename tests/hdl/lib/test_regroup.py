import numpy as np
import pytest
from amaranth import Module
from amaranth.sim import Simulator

from treeldpc.hdl.lib.regroup import regroup
from treeldpc.hdl.lib.words import STATUS, words


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(seed, marks=pytest.mark.repeat) for seed in range(12, 40))]
)
def test_frames_pass_whole_between_any_widths_under_any_stalls(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 40))
    width, new_width = rng.choice(np.arange(1, n + 4), 2, replace=False).tolist()
    offer, accept = rng.choice([0.3, 1.0], 2)
    frames, got = [int(rng.integers(4**n if n < 31 else 2**62)) << max(2 * n - 62, 0) for _ in range(4)], []
    m, source = Module(), words(width, 2, STATUS).create()
    sink = regroup(m, "dut", source, n, width, new_width)

    async def send(ctx):
        for number, frame in enumerate(frames):
            for start in range(0, n, width):
                while rng.random() > offer:
                    await ctx.tick()
                word = {"data": (frame | -1 << 2 * n) >> 2 * start & 4**width - 1, "last": start + width >= n}
                ctx.set(source.p, word | {"tag": {"iterations": number if word["last"] else 99}})
                ctx.set(source.valid, 1)
                await ctx.tick().until(source.ready)
                ctx.set(source.valid, 0)

    async def receive(ctx):
        pieces = []
        for _ in range(40 * n + 100):
            ctx.set(sink.ready, int(rng.random() < accept))
            *_, moved, word = await ctx.tick().sample(sink.valid & sink.ready, sink.p)
            pieces += [word.data] * moved
            if moved and word.last:
                frame = sum(piece << 2 * new_width * i for i, piece in enumerate(pieces)) % 4**n
                got.append((frame, len(pieces), word.tag.iterations))
                pieces = []

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(send, background=True)
    simulator.add_testbench(receive)
    simulator.run()
    assert got == [(frame, -(-n // new_width), number) for number, frame in enumerate(frames)]
