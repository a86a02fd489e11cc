"""Where every frame's LLRs wait, and where it is decided how many iterations they get."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.lib.counters import counted, position, pulses, room
from treeldpc.hdl.lib.logic import delayed, register, table, unless, wire
from treeldpc.hdl.lib.queues import ElasticQueue
from treeldpc.hdl.lib.ram import deep_ram
from treeldpc.hdl.lib.trees import selected
from treeldpc.hdl.lib.words import REQUEST, STAMP_BITS, words
from treeldpc.hdl.sizing.memories import RAM_LATENCY

from ..sizes import LineStage
from .timed_queue import TimedQueue, timed_queue


def arrival(stage: LineStage) -> data.StructLayout:
    """A frame that the front end is done with. Only bit flipping needs a bit to say that it is `settled`."""
    return data.StructLayout({"stamp": STAMP_BITS, "request": REQUEST, "settled": int(stage.can_settle)})


def ticket(stage: LineStage) -> data.StructLayout:
    """What became of it. `cut_at` is the limit that it got in place of its own, or 0."""
    fate = {"begun": 1, "cut_at": REQUEST["limit"].shape, "settled": int(stage.can_settle)}
    return data.StructLayout({"stamp": STAMP_BITS, "bad_length": 1, **fate})


class Dispatcher(wiring.Component):
    """Keeps every frame's LLRs, and passes a frame on to the engine with the iterations that its age leaves time for.
    It skips a frame that is settled or has waited too long, however long the engine is busy.

    Each word comes with `write`, and a frame's `arrival` with `arrived`. Its `ticket` leaves with `issued`. No frame is
    begun while the engine is `behind`.
    """

    def __init__(self, stage: LineStage, request: data.Layout) -> None:
        self._stage, shape, bits = stage, stage.front.shape, stage.front.arithmetic.channel_bits
        frames = {"write": In(1), "llrs": In(shape.beat * bits), "arrived": In(1), "arrival": In(arrival(stage))}
        outputs = {"issued": Out(1), "ticket": Out(ticket(stage)), "o": Out(words(shape.inner_beat, bits, request))}
        super().__init__(frames | {"now": In(STAMP_BITS), "behind": In(1)} | outputs)

    def elaborate(self, platform: object) -> Module:
        """The oldest frame is begun as soon as the last word of the one before is read."""
        m = Module()
        stage = self._stage
        m.submodules.waiting = waiting = timed_queue(stage, arrival(stage), stage.wait_ticks)
        m.submodules.fifo = fifo = ElasticQueue(self.o.payload.shape(), stage.front.fetch_latency)
        wiring.connect(m, fifo.o, wiring.flipped(self.o))

        busy = Signal()
        reading = wire(m, "reading", busy & fifo.has_room)
        _, last = position(m, "frame", reading, stage.inner_words)
        free = wire(m, "free", ~busy | (fifo.has_room & last))
        skipping = wire(m, "skipping", waiting.head.settled.any() | waiting.left[-1])
        beginning = Signal()
        begun = pulses(m, "begun", beginning, 2)
        wanted = wire(m, "wanted", ~self.behind & self._has_credit(m, begun[1]))
        m.d.sync += busy.eq(beginning | ~free)
        m.d.comb += [
            waiting.now.eq(self.now),
            waiting.write.eq(self.arrived),
            waiting.data.eq(self.arrival),
            waiting.take.eq(waiting.valid & (skipping | (free & wanted))),
            beginning.eq(waiting.valid & ~skipping & free & wanted),
            fifo.data.tag.eq(delayed(m, "request", self._grant(m, waiting, begun[2]), stage.front.fetch_latency - 2)),
            fifo.data.last.eq(delayed(m, "last", last, stage.front.fetch_latency)),
        ]
        fifo.start(m, reading)
        piece, word_read = self._pieces(m, reading, last)
        m.d.comb += fifo.data.data.eq(self._fetch(m, self._address(m, waiting.taken, begun[1], word_read), piece))
        return m

    def _has_credit(self, m: Module, begun: Value) -> Value:
        """Counts the frames in the FIFO, which could hold many short ones long after they were given their limits."""
        stage, o = self._stage, self.o
        if stage.underway * stage.inner_words >= stage.fifo_words:
            return Const(1)
        return room(m, "credit", o.valid & o.ready & o.p.last, begun, stage.underway)

    def _grant(self, m: Module, waiting: TimedQueue, begun: Value) -> Value:
        """A table gives the most iterations for the ticks that a frame has left. It gets those, or its own if fewer."""
        limits, bits = self._stage.limits[::-1], len(waiting.head.request.limit)
        index = waiting.left[: max((len(limits) - 1).bit_length(), 1)]
        most = register(m, "most_s1", table(index, [*limits, *limits[-1:] * (2 ** len(index) - len(limits))], bits))
        lowered = register(m, "lowered_s2", most < waiting.head.request.limit)
        most, frame = register(m, "most_s2", most), register(m, "frame_s2", waiting.head, arrival(self._stage))
        granted = Signal(self.o.p.tag.shape(), reset_less=True)
        with m.If(begun):
            m.d.sync += [
                granted.eq(Cat(frame.request, frame.stamp)[: len(granted.as_value())]),
                granted.limit.eq(Mux(lowered, most, frame.request.limit)),
            ]
        m.d.comb += [
            self.issued.eq(pulses(m, "taken", waiting.taken, 1)[-1]),
            self.ticket.stamp.eq(frame.stamp),
            self.ticket.settled.eq(frame.settled),
            self.ticket.bad_length.eq(frame.request.bad_length),
            self.ticket.begun.eq(begun),
            self.ticket.cut_at.eq(unless(~lowered, most)),
        ]
        return granted

    def _pieces(self, m: Module, reading: Value, last: Value) -> tuple[Value, Value]:
        """Counts the engine's words within a stored word."""
        pieces = self._stage.front.pieces
        piece = Signal(pieces, init=1)
        if pieces > 1:
            with m.If(reading):
                m.d.sync += piece.eq(Mux(last, 1, piece.rotate_left(1)))
        return piece, register(m, "word_read", reading & piece[-1])

    def _address(self, m: Module, taken: Value, begun: Value, word_read: Value) -> Value:
        """One pointer follows the oldest frame that waits, and one the word that is read."""
        stage = self._stage
        start = Signal(range(stage.depth))
        address = Signal.like(start, reset_less=True)
        with m.If(taken):
            m.d.sync += start.eq(start + stage.words)
        m.d.sync += address.eq(Mux(begun, start, address + word_read))
        return register(m, "read_address", address)

    def _fetch(self, m: Module, address: Value, piece: Value) -> Value:
        """The RAM of LLRs, and the multiplexer that picks a piece out of its word."""
        depth, width = self._stage.depth, len(self.o.p.data)
        word = deep_ram(m, "frames", depth, self.llrs, counted(m, "tail", self.write, depth), address, self.write)
        options = [word.word_select(each, width) for each in range(len(piece))]
        chosen = delayed(m, "piece", piece, 2 + RAM_LATENCY)
        return selected(m, "picked", options, list(chosen), self._stage.front.selection_stages)
