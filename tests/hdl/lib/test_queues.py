import numpy as np
import pytest
from amaranth.sim import Simulator

from treeldpc.hdl.lib.queues import ElasticQueue, PipelinedQueue, RamQueue, RegisteredRamQueue, ShiftQueue

WORDS, LATENCY = 60, 3


@pytest.mark.parametrize(
    "make",
    [
        lambda: ElasticQueue(7, LATENCY),
        lambda: PipelinedQueue(7, 64),
        lambda: RamQueue(7, 8, 4),
        lambda: RegisteredRamQueue(7, 8, 4),
        lambda: ShiftQueue(7, 8),
    ],
    ids=["elastic", "pipelined", "ram", "registered", "shift"],
)
def test_no_word_is_lost_between_a_source_that_cannot_stall_and_a_slow_sink(make):
    queue, rng, taken = make(), np.random.default_rng(1), []
    ports = queue.signature.members

    async def bench(ctx):
        if "restart" in ports:
            ctx.set(queue.restart, 1)
            await ctx.tick()
            ctx.set(queue.restart, 0)
        under_way, started = [0] * LATENCY, 0
        for _ in range(6 * WORDS):
            starts = started < WORDS and ("has_room" not in ports or ctx.get(queue.has_room))
            started += starts
            under_way.append(started if starts else 0)
            if "reserve" in ports:
                ctx.set(queue.reserve, starts)
            word, ready = under_way.pop(0), rng.random() < 0.3
            ctx.set(queue.write, word > 0)
            ctx.set(queue.data, word)
            ctx.set(queue.o.ready, ready)
            if ready and ctx.get(queue.o.valid):
                taken.append(ctx.get(queue.o.payload))
            await ctx.tick()

    simulator = Simulator(queue)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    assert taken == list(range(1, WORDS + 1))
