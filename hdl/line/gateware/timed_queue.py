"""Queues that know how long their oldest entry has waited."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.lib.counters import counted, in_stock, pulses
from treeldpc.hdl.lib.logic import register
from treeldpc.hdl.lib.queues import PipelinedQueue
from treeldpc.hdl.lib.ram import ram
from treeldpc.hdl.lib.words import STAMP_BITS
from treeldpc.hdl.sizing.memories import power_of_two

from ..sizes import QUEUE_LATENCY, SLOW_SPACING, LineStage


class TimedQueue(wiring.Component):
    """A FIFO of frames, each with the `stamp` of its arrival.

    `left` is the ticks that the frame at the `head` has after this one, and is negative once its time is up. `take`
    removes it; `taken` follows a clock later, while the head is still there.
    """

    def __init__(self, entry: data.StructLayout, depth: int, ticks: int) -> None:
        """A frame's time is up at an age of so many `ticks`."""
        self._entry, self._depth, self._ticks = entry, depth, ticks
        inputs = {"now": In(STAMP_BITS), "write": In(1), "data": In(entry), "take": In(1)}
        super().__init__(
            inputs | {"valid": Out(1), "head": Out(entry), "left": Out(signed(STAMP_BITS)), "taken": Out(1)}
        )

    def _count_down(self, m: Module, stamp: Value) -> None:
        """The ticks that are left, a clock after their `stamp`."""
        horizon = register(m, "horizon", self.now - (self._ticks - 1), STAMP_BITS)
        m.d.comb += self.left.eq(register(m, "ticks_left", stamp - horizon, signed(STAMP_BITS)))
        m.d.sync += self.taken.eq(self.take)


class QuickQueue(TimedQueue):
    """A FIFO of frames that passes one every two clocks. `left` is the ticks that the frame at the `head` has after
    this one. `take` removes it, and `taken` follows a clock later."""

    def elaborate(self, platform: object) -> Module:
        """The head has registers of its own, so that no decision waits for the FIFO or for a subtraction."""
        m = Module()
        m.submodules.entries = entries = PipelinedQueue(self._entry, self._depth)
        head = Signal(self._entry, reset_less=True)
        vacant = Signal(init=1)
        self._count_down(m, Mux(vacant, entries.o.payload.stamp, head.stamp))
        with m.If(vacant):
            m.d.sync += head.eq(entries.o.payload)
        m.d.sync += vacant.eq(self.take | (vacant & ~entries.o.valid))
        m.d.comb += [entries.write.eq(self.write), entries.data.eq(self.data), entries.o.ready.eq(vacant)]
        m.d.comb += [self.valid.eq(~vacant), self.head.eq(head)]
        return m


class SlowQueue(TimedQueue):
    """A FIFO of frames that passes one every five clocks. `left` is the ticks that the frame at the `head` has after
    this one. `take` removes it, and `taken` follows a clock later."""

    def elaborate(self, platform: object) -> Module:
        """The head is the RAM's own word, so it is not valid while the next is being read."""
        m = Module()
        tail, oldest = counted(m, "tail", self.write, self._depth), counted(m, "oldest", self.taken, self._depth)
        m.d.comb += self.head.eq(ram(m, "entries", self._depth, self.data.as_value(), tail, oldest, self.write))
        self._count_down(m, self.head.stamp)
        stored = in_stock(m, "stored", pulses(m, "written", self.write, QUEUE_LATENCY - 2)[-1], self.taken, self._depth)
        m.d.sync += self.valid.eq(stored & ~Cat(self.take, *pulses(m, "taken", self.taken, SLOW_SPACING - 3)).any())
        return m


def timed_queue(stage: LineStage, entry: data.StructLayout, ticks: int) -> TimedQueue:
    """The smaller kind that keeps up, with room for all the frames in the core."""
    return (SlowQueue if stage.has_slow_queues else QuickQueue)(entry, power_of_two(stage.frames), ticks)
