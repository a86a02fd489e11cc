"""The parallel architecture, put together."""

from itertools import pairwise

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import data, wiring

from treeldpc.hdl.core.frame_queue import FrameQueue
from treeldpc.hdl.lib.logic import delayed, register, wire
from treeldpc.hdl.lib.regroup import regroup
from treeldpc.hdl.lib.words import REQUEST, STATUS, Engine
from treeldpc.hdl.sizing.numbers import SOFT_LATENCY

from .graph import Graph
from .loop import VERDICT_LATENCY, Loop

_CHECKS_A_GROUP = 16  # two levels of LUTs


class ParallelEngine(Engine):
    """Does one iteration of some frame every clock. Frames finish in any order and leave in order.

    A frame of i iterations takes i + 1 passes, as its decisions are tested on the way into the next. So it uses i + 1
    clocks of throughput, and its latency is about `i * depth + sum_stages + 7` clocks.
    """

    def __init__(self, loop: Loop, beat: int) -> None:
        self._loop = loop
        n, syndrome = loop.code.n, 8 * beat * loop.extras.syndrome
        super().__init__(loop.arithmetic.llr_bits, n, n, result_bits=loop.result_bits, syndrome_width=syndrome)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        loop = self._loop
        m.submodules.graph = graph = Graph(loop)
        m.submodules.queue = queue = FrameQueue(loop.slots, 1, loop.code.n * loop.result_bits)
        wiring.connect(m, queue.o, wiring.flipped(self.bits))

        # A ticket travels beside each frame; `busy` has a bit for each stage, set where there is a frame.
        layout = data.StructLayout({"request": REQUEST, "passes": STATUS["iterations"].shape, "slot": len(queue.slot)})
        tickets = [Signal(layout, name=f"ticket{stage}", reset_less=True) for stage in range(loop.depth)]
        busy = Signal(loop.depth)
        m.d.sync += [later.eq(earlier) for earlier, later in pairwise(tickets)]
        m.d.sync += busy[1:].eq(busy)

        judged = loop.sum_stages + VERDICT_LATENCY - 1  # the stage in which the verdict is reached
        before, after = tickets[judged - 1], tickets[judged + 1]
        at_limit = register(m, "at_limit", before.passes == before.request.limit)
        may_stop = register(m, "may_stop", before.passes.any() & ~before.request.keep_going)
        clean = self._is_clean(m, graph)
        stop = wire(m, "stop", at_limit | (may_stop & clean))
        going_on = wire(m, "going_on", busy[judged] & ~stop)
        m.d.sync += [busy[judged + 1].eq(going_on), queue.commit.eq(busy[judged] & stop)]
        m.d.comb += [
            queue.write.eq(queue.commit),
            queue.slot.eq(after.slot),
            queue.data.eq(self._results(m, graph)),
            queue.status.iterations.eq(after.passes),
            queue.status.converged.eq(register(m, "converged", clean)),
            queue.status.bad_length.eq(after.request.bad_length),
        ]

        next_slot = Signal.like(queue.slot)
        vacant, syndrome = ~busy[-1] & queue.has_room, None
        if loop.extras.syndrome:
            syndrome = regroup(
                m, "whole_syndrome", wiring.flipped(self.syndrome), loop.code.m, len(self.syndrome.p.data), loop.code.m
            )
            m.d.comb += [graph.syndrome.eq(syndrome.p.data), syndrome.ready.eq(vacant & self.llrs.valid)]
        m.d.comb += [
            graph.vacant.eq(~(going_on if judged == loop.depth - 3 else busy[-3])),
            graph.llrs.eq(self.llrs.p.data),
            self.llrs.ready.eq(vacant & syndrome.valid if syndrome else vacant),
            queue.reserve.eq(self.llrs.valid & self.llrs.ready),
        ]
        m.d.sync += [busy[0].eq(busy[-1] | queue.reserve), next_slot.eq(next_slot + queue.reserve)]
        with m.If(busy[-1]):
            m.d.sync += [tickets[0].eq(tickets[-1]), tickets[0].passes.eq(tickets[-1].passes + 1)]
        with m.Else():
            m.d.sync += [tickets[0].request.eq(self.llrs.p.tag), tickets[0].passes.eq(0), tickets[0].slot.eq(next_slot)]
            if syndrome:
                m.d.sync += tickets[0].request.bad_length.eq(syndrome.p.tag.bad_length)
        return m

    def _results(self, m: Module, graph: Graph) -> Value:
        """Those of the pass that has just been judged."""
        if self._loop.extras.soft:
            return delayed(m, "soft", graph.soft, VERDICT_LATENCY - SOFT_LATENCY)
        return delayed(m, "signs", graph.signs, VERDICT_LATENCY)

    def _is_clean(self, m: Module, graph: Graph) -> Value:
        """Whether the signs satisfy every check. Latency 2."""
        code = self._loop.code
        rows = [[graph.signs[column] for column in code.row(row).tolist()] for row in range(code.m)]
        if self._loop.extras.syndrome:
            rows = [[*terms, target] for terms, target in zip(rows, graph.targets, strict=True)]
        syndrome = register(m, "syndrome", Cat(Cat(terms).xor() for terms in rows if terms))
        groups = (syndrome[i : i + _CHECKS_A_GROUP].any() for i in range(0, len(syndrome), _CHECKS_A_GROUP))
        return wire(m, "clean", ~register(m, "failing", Cat(groups)).any())
