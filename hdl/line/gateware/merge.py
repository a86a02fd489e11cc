"""Sending every frame on time: with the engine's result if that is there, and with the front end's if not."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from treeldpc.common.integers import ceil_div
from treeldpc.hdl.lib.counters import counted, position, pulses
from treeldpc.hdl.lib.logic import delayed, register, unless, wire
from treeldpc.hdl.lib.queues import ElasticQueue
from treeldpc.hdl.lib.ram import deep_ram, ram
from treeldpc.hdl.lib.words import JUDGED, STAMP_BITS, words
from treeldpc.hdl.sizing.memories import RAM_LATENCY

from ..sizes import READ_LATENCY, LineStage
from .dispatcher import ticket
from .timed_queue import timed_queue

TIMED = data.StructLayout({**JUDGED.members, "cut": 1})
"""The tag of a frame of decided bits, laid out as in `m_axis_tuser`."""

_CLOSING = 2  # clocks in which the engine goes on writing after the slots count as full


class TimedMerge(wiring.Component):
    """Sends the frames in order, each as soon as the engine's result for it is whole. A frame that is due before then,
    or was never begun, leaves with the front end's decisions; a result that comes too late is never read.

    Every frame's `bits` come with `writing`, and its `ticket` with `issued`. `freed` pulses as it leaves. The engine is
    `behind` while it still has a frame that has left, and the output is `stalled` while the sink holds it up.
    """

    def __init__(self, stage: LineStage, results: stream.Signature) -> None:
        self._stage, beat = stage, stage.front.shape.beat
        inputs = {
            "writing": In(1),
            "bits": In(beat),
            "issued": In(1),
            "ticket": In(ticket(stage)),
            "results": In(results),
        }
        outputs = {"freed": Out(1), "behind": Out(1), "stalled": Out(1), "o": Out(words(beat, 1, TIMED))}
        super().__init__(inputs | {"now": In(STAMP_BITS)} | outputs)

    def elaborate(self, platform: object) -> Module:
        """The oldest frame is claimed as the last word of the one before is read."""
        m = Module()
        stage = self._stage
        m.submodules.tickets = tickets = timed_queue(stage, ticket(stage), stage.due_ticks)
        m.submodules.fifo = fifo = ElasticQueue(self.o.payload.shape(), READ_LATENCY)
        wiring.connect(m, fifo.o, wiring.flipped(self.o))

        busy = Signal()
        reading = wire(m, "reading", busy & fifo.has_room)
        index, last = position(m, "frame", reading, stage.words)
        claimed = wire(m, "claimed", tickets.taken & tickets.head.begun)
        has_result = self._count_results(m, claimed)
        free = wire(m, "free", ~busy | (fifo.has_room & last))
        can_leave = wire(m, "can_leave", tickets.valid & (~tickets.head.begun | has_result | tickets.left[-1]))
        m.d.sync += [busy.eq(can_leave | ~free), self.stalled.eq(~fifo.has_room)]
        m.d.comb += [
            tickets.now.eq(self.now),
            tickets.write.eq(self.issued),
            tickets.data.eq(self.ticket),
            tickets.take.eq(can_leave & free),
            self.freed.eq(reading & last),
        ]
        fifo.start(m, reading)

        leaving = Signal.like(tickets.head, reset_less=True)
        decoded = Signal(reset_less=True)
        slot = Signal(range(stage.slots), init=stage.slots - 1)
        had_result = register(m, "had_result", has_result)
        with m.If(tickets.taken):
            m.d.sync += [leaving.eq(tickets.head), decoded.eq(tickets.head.begun & had_result), slot.eq(slot + claimed)]
        head = counted(m, "early_out", pulses(m, "read", reading, 1)[-1], stage.depth)
        tail = counted(m, "early_in", self.writing, stage.depth)
        early = deep_ram(m, "early", stage.depth, self.bits, tail, head, self.writing)
        late = self._results(m, slot, register(m, "index_s1", index))
        m.d.comb += fifo.data.eq(self._choose(m, leaving, decoded, last, early, *late))
        return m

    def _count_results(self, m: Module, claimed: Value) -> Value:
        """Counts the engine's results less the frames that were begun and have left. That is negative if it is late."""
        stage, results = self._stage, self.results
        spare = Signal(signed((2 * max(stage.frames, stage.slots)).bit_length() + 1), init=-1)  # less one
        whole = pulses(m, "whole", results.valid & results.ready & results.p.last, 1)[-1]
        with m.If(whole != claimed):
            m.d.sync += spare.eq(spare + Mux(whole, 1, -1))
        most = stage.slots - 1 - ceil_div(_CLOSING, stage.inner_words)
        m.d.sync += [results.ready.eq(spare < most - 1), self.behind.eq(spare < -1)]
        return wire(m, "has_result", ~spare[-1])

    def _results(self, m: Module, slot: Value, index: Value) -> tuple[Value, Value]:
        """The RAMs of the engine's decisions and statuses, with a slot for each frame. Its words are gathered first."""
        stage, results = self._stage, self.results
        piece = Signal(stage.front.pieces, init=1)
        gathered = Signal.like(self.bits, reset_less=True)
        taken = wire(m, "taken", results.valid & results.ready)
        with m.If(taken):
            m.d.sync += piece.eq(Mux(results.p.last, 1, piece.rotate_left(1)))
        for number, is_next in enumerate(piece):
            with m.If(is_next):
                m.d.sync += gathered.word_select(number, len(results.p.data)).eq(results.p.data)
        writing = pulses(m, "gathered", taken & (results.p.last | piece[-1]), 1)[-1]
        word, ends = position(m, "result", writing, stage.words)
        filled, status = counted(m, "filled", writing & ends, stage.slots), register(m, "status", results.p.tag)
        depth = stage.slots << len(index)
        bits = ram(m, "late", depth, gathered, Cat(word, filled), Cat(index, slot), writing)
        return bits, ram(m, "statuses", stage.slots, status, filled, slot, writing)

    def _choose(
        self, m: Module, leaving: data.View, decoded: Value, last: Value, early: Value, late: Value, status: Value
    ) -> Value:
        """Chooses between the two RAMs. A frame is cut if it ran to a lowered limit, was hurried or not decoded."""
        known = leaving.shape()(delayed(m, "leaving", leaving, RAM_LATENCY))
        decoded, given = delayed(m, "decoded", decoded, RAM_LATENCY), TIMED(wire(m, "given", status, TIMED.size))
        chosen = Signal(self.o.payload.shape())
        m.d.comb += [
            chosen.data.eq(Mux(decoded, late, early)),
            chosen.last.eq(delayed(m, "last", last, 1 + RAM_LATENCY)),
            chosen.tag.iterations.eq(unless(~decoded, given.iterations)),
            chosen.tag.converged.eq(Mux(decoded, given.converged, known.settled.any())),
            chosen.tag.bad_length.eq(known.bad_length),
            chosen.tag.settled.eq(known.settled.any()),
            chosen.tag.doubtful.eq(decoded & given.doubtful),
            chosen.tag.cut.eq(Mux(decoded, given.hurried | (given.iterations == known.cut_at), ~known.settled.any())),
        ]
        return register(m, "result", chosen)
