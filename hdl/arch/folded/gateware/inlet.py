"""Lets a source that is narrower than the lanes send the next frames while this one is decoded."""

from amaranth import Module, Signal, Value
from amaranth.lib import stream

from treeldpc.hdl.core.frame_queue import FrameQueue
from treeldpc.hdl.lib.logic import successor, wire

from ..sizes import SLOTS


def buffered(m: Module, source: stream.Interface, words: int) -> stream.Interface:
    """The frames of `source`, each offered once it is complete and then without pause. The tag keeps its bits."""
    m.submodules.arrivals = queue = FrameQueue(SLOTS, words, len(source.p.data))
    within = Signal()
    taken = wire(m, "arrived", source.valid & source.ready)
    m.d.comb += [
        source.ready.eq(within | queue.has_room),
        queue.reserve.eq(taken & ~within),
        queue.write.eq(taken),
        queue.commit.eq(taken & source.p.last),
        queue.data.eq(source.p.data),
        queue.status.eq(Value.cast(source.p.tag)),
    ]
    with m.If(taken):
        m.d.sync += [
            within.eq(~source.p.last),
            queue.index.eq(successor(queue.index, words)),
            queue.slot.eq(queue.slot + source.p.last),
        ]
    return queue.o
