import pytest
from amaranth import Module, Signal
from amaranth.sim import Simulator

from treeldpc.hdl.lib.delay_lines import delay_line


@pytest.mark.parametrize(
    ("clocks", "block"),
    [(1, False), (7, False), (8, False), (75, False), (3, True), (10, True), (513, False), (1100, False)],
)
def test_every_value_comes_out_after_so_many_clocks(clocks, block):
    m, value, seen = Module(), Signal(12), []
    late, sent = delay_line(m, "line", value, clocks, block), list(range(1, 20 + 2 * clocks))

    async def bench(ctx):
        for number in sent:
            ctx.set(value, number)
            seen.append((await ctx.tick().sample(late))[-1])

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    assert seen[clocks:] == sent[:-clocks]
