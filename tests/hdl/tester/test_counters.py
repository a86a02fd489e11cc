"""The carries that no simulated run is long enough to reach."""

import numpy as np
import pytest
from amaranth import Cat, Module, Signal
from amaranth.sim import Simulator

from treeldpc.codes import Code
from treeldpc.hdl.tester.checker import verdict_layout
from treeldpc.hdl.tester.counters import Counters, _counter


def run(design, bench):
    simulator = Simulator(design)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


@pytest.mark.parametrize("border", [16, 32, 48, 63])
def test_carries_cross_every_segment(border):
    m, addend = Module(), Signal(16)
    segments, _ = _counter(m, "count", addend, 64)
    start, addends = 2**border - 60_000, np.random.default_rng(border).integers(2**16, size=20).tolist()

    async def bench(ctx):
        ctx.set(Cat(segments), start)
        for value in [*addends, 0, 0, 0]:
            ctx.set(addend, value)
            await ctx.tick()
        assert ctx.get(Cat(segments)) == start + sum(addends)

    run(m, bench)


@pytest.mark.parametrize(("frames", "errors", "counted"), [(7, 100, 7), (100, 3, 5), (1, 1, 1), (2**48, 2**40, 20)])
def test_back_to_back_verdicts_stop_exactly_at_a_limit(frames, errors, counted):
    counters = Counters(verdict_layout(Code.from_rows([[0, 1]], 40)))

    async def bench(ctx):
        ctx.set(counters.load, 1)
        for byte in ((-errors % 2**48) << 48 | -frames % 2**48).to_bytes(12, "big"):
            ctx.set(counters.data, byte)
            await ctx.tick()
        ctx.set(counters.load, 0)
        for frame in range(20 + counters.latency):
            ctx.set(counters.ended, frame < 20)
            status = {"iterations": 127, "converged": frame % 4 == 0}
            ctx.set(counters.verdict, {"failed": frame in range(0, 20, 2), "bit_errors": 3, "status": status})
            await ctx.tick()
        counts = ctx.get(counters.counts)
        assert (counts.frames, counts.frame_errors) == (counted, (counted + 1) // 2)
        assert (counts.undetected_errors, counts.iterations) == ((counted + 3) // 4, 127 * counted)
        assert (counts.bit_errors, ctx.get(counters.done)) == (3 * counted, counted < 20)

    run(counters, bench)
