"""Sending a frame's results in column order."""

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from treeldpc.common.integers import ceil_div
from treeldpc.hdl.core.magnitudes import negated_if, soft_value
from treeldpc.hdl.lib.controls import Timed, countdown, counter, later
from treeldpc.hdl.lib.counters import pulses
from treeldpc.hdl.lib.logic import register, split, truth, wire
from treeldpc.hdl.lib.queues import ShiftQueue
from treeldpc.hdl.lib.ram import Write
from treeldpc.hdl.lib.tables import by_code
from treeldpc.hdl.lib.trees import choose
from treeldpc.hdl.lib.words import STATUS, words

from ..sizes import CHOICE_BITS, Sizes
from .memories import wide_ram
from .shuffler import Shuffler
from .walker import choice_of, walk


class Outlet(wiring.Component):
    """Reads a frame's results word by word, and sends them in column order.

    While a result is `offered`, with its `ticket` and `status`, `results` follow `word` by a memory's latency.
    It is `taken` once it has been copied to a buffer, or has left if there is none.
    For extrinsic values `loaded` comes with `loaded_word`, a clock before the `llrs`, and `ends` with a frame's last.
    """

    def __init__(self, sizes: Sizes, request: data.Layout) -> None:
        self._sizes = sizes
        self._busy, self._resting = Signal(name="busy"), Signal(name="resting", init=1)
        word, lanes = range(sizes.pipeline.words), sizes.lanes
        members = {"offered": In(1), "taken": Out(1), "ticket": In(request), "status": In(STATUS), "word": Out(word)}
        members |= {"results": In(lanes * sizes.result_bits), "o": Out(words(sizes.width, sizes.output_bits, STATUS))}
        members |= {"loaded": In(1), "loaded_word": In(word), "ends": In(1)}
        super().__init__(members | {"llrs": In(lanes * sizes.arithmetic.channel_bits)})

    def elaborate(self, platform: object) -> Module:
        """A result is sent from when its code's numbers are known, and any copy is made, until its last word leaves."""
        m = Module()
        sizes, busy, resting, sending = self._sizes, self._busy, self._resting, Signal(name="sending")
        ticket = self._keep_ticket(m)
        number, cut = choice_of(ticket)
        window = self._window(m, number)
        step = wire(m, "step", sending & window.has_room)
        walker = walk(m, sizes, number, cut, None, resting, step, resting)
        done = wire(m, "done", self.o.valid & self.o.ready & self.o.p.last)
        begins, results = pulses(m, "offered", self.offered & ~busy, sizes.outlet_settling)[-1], self.results
        if sizes.is_buffered:
            begins, results = self._buffer(m, number, begins, walker.word)
        else:
            m.d.comb += [self.word.eq(walker.word), self.taken.eq(done)]
        m.d.sync += [
            busy.eq(Mux(busy, ~done, self.offered)),
            sending.eq(begins | (sending & ~done)),
            resting.eq(done | (resting & ~begins)),
        ]

        place = Timed(m, "place", walker.piece, -sizes.pipeline.read)
        piece = self._piece(m, "result", results, sizes.result_bits, place)
        m.d.comb += [
            window.reserve.eq(step),
            window.write.eq(later(m, "fetched", step, sizes.fetch_latency, resting)),
            window.data.eq(self._softened(m, piece, walker.word, place, done) if sizes.extras.soft else piece),
            self.o.valid.eq(window.o.valid & sending),
        ]
        if sizes.has_several:
            self._count_columns(m, ticket, window.o.payload)
        else:
            self._count_words(m, window.o.payload)
        return m

    def _keep_ticket(self, m: Module) -> data.View:
        """The options and the status of the frame that is leaving."""
        if not self._sizes.is_buffered:
            m.d.comb += self.o.p.tag.eq(self.status)
            return self.ticket
        ticket = Signal.like(self.ticket, name="kept_ticket", reset_less=True)
        status = Signal(STATUS, name="kept_status", reset_less=True)
        with m.If(~self._busy):
            m.d.sync += [ticket.eq(self.ticket), status.eq(self.status)]
        m.d.comb += self.o.p.tag.eq(status)
        return ticket

    def _window(self, m: Module, number: Value) -> Shuffler | ShiftQueue:
        """Where the pieces wait for the sink."""
        sizes = self._sizes
        window: Shuffler | ShiftQueue
        if shuffle := sizes.shuffle(inwards=False):
            window = Shuffler(shuffle, sizes.output_bits, sizes.fetch_latency)
            m.d.comb += window.number.eq(number)
        else:
            window = ShiftQueue(sizes.output_bits, sizes.queue_columns)
        m.submodules.window = window
        m.d.comb += [window.restart.eq(self._resting), window.o.ready.eq(self.o.ready)]
        return window

    def _buffer(self, m: Module, number: Value, start: Value, word: Value) -> tuple[Value, Value]:
        """Copies the results into a buffer, so that the decoder can start on the next frame."""
        sizes, pipeline, copying = self._sizes, self._sizes.pipeline, Signal(name="copying")
        top = by_code(m, "words", number, [count - 1 for count in sizes.words])
        is_last = countdown(m, "last_word", top, ~copying, copying)
        m.d.sync += copying.eq(start | (copying & ~is_last))
        m.d.comb += [self.word.eq(counter(m, "copied", len(self.word), ~copying)), self.taken.eq(copying & is_last)]
        lag = pipeline.read - 1
        write = Write(later(m, "copied", self.word, lag), self.results, later(m, "copying", copying, lag))
        is_whole = pulses(m, "taken", self.taken, pipeline.read)[-1]
        return is_whole, wide_ram(m, "buffer", pipeline, pipeline.words, word, write, padded=True)

    def _softened(self, m: Module, piece: Value, word: Value, place: Timed, done: Value) -> Value:
        """Makes soft output of the posteriors."""
        sizes, bits = self._sizes, self._sizes.arithmetic.channel_bits
        channel: list[Value | None] = [None] * sizes.piece
        if sizes.extras.soft == "extrinsic":
            llrs = split(self._piece(m, "llr", self._channel(m, word, done), bits, place), bits)
            channel = [register(m, "channel", negated_if(llr[-1], Cat(llr[:-1], Const(0, 1)))) for llr in llrs]
            piece = register(m, "posteriors", piece)
        pairs = zip(split(piece, sizes.result_bits), channel, strict=True)
        return Cat(soft_value(m, posterior, llr, sizes.output_bits) for posterior, llr in pairs)

    def _channel(self, m: Module, word: Value, done: Value) -> Value:
        """Keeps each frame's LLRs until it leaves."""
        sizes, depth = self._sizes, self._sizes.pipeline.words * self._sizes.channel_banks
        arriving, leaving = (Signal(range(sizes.channel_banks), name=name) for name in ("arriving", "leaving"))
        m.d.sync += [arriving.eq(arriving + self.ends), leaving.eq(leaving + done)]
        write = Write(Cat(arriving, self.loaded_word), self.llrs, self.loaded)
        return wide_ram(m, "channel", sizes.pipeline, depth, Cat(leaving, word), write, padded=True)

    def _piece(self, m: Module, name: str, word: Value, bits: int, place: Timed) -> Value:
        """A pipelined multiplexer picks a piece from the word."""
        sizes = self._sizes
        options = split(wire(m, f"{name}s", word, sizes.pieces * sizes.piece * bits), sizes.piece * bits)
        fan_in = 2**CHOICE_BITS
        for level in range(ceil_div((sizes.pieces - 1).bit_length(), CHOICE_BITS)):
            index = place.at(level)[level * CHOICE_BITS :][:CHOICE_BITS]
            groups = (options[start : start + fan_in] for start in range(0, len(options), fan_in))
            options = [register(m, f"{name}{level}", choose(index, group)) for group in groups]
        return options[0]

    def _count_words(self, m: Module, word: Value) -> None:
        """Ends the frame after its number of words."""
        top = Const(ceil_div(self._sizes.tilings[0].code.n, self._sizes.width) - 1)
        moved = wire(m, "moved", self.o.valid & self.o.ready)
        m.d.comb += [self.o.p.last.eq(countdown(m, "last", top, self._resting, moved)), self.o.p.data.eq(word)]

    def _count_columns(self, m: Module, ticket: data.View, word: Value) -> None:
        """Ends the frame after its code's number of columns, and clears the last word's spare ones."""
        width, moved = self._sizes.width, wire(m, "moved", self.o.valid & self.o.ready)
        # The columns that follow the next word, less one: negative if that word is the last.
        after = Signal(signed(max(len(ticket.columns), width.bit_length() + 1) + 2), reset_less=True)
        last = Signal(reset_less=True)
        spare = Signal(width, reset_less=True)
        own = register(m, "own", ticket.columns - (1 + width), after.shape())
        source = wire(m, "source", Mux(self._resting, own, after), after.shape())
        low = source[: width.bit_length()]
        counts = [x - 2 ** len(low) + width for x in range(2 ** len(low))]
        is_spare = Cat(truth(low, [count < lane for count in counts]) for lane in range(width))
        with m.If(self._resting | moved):
            m.d.sync += [after.eq(source - width), last.eq(source[-1]), spare.eq(Mux(source[-1], is_spare, 0))]
        kept = Cat((~bit).replicate(self._sizes.output_bits) for bit in spare)
        m.d.comb += [self.o.p.last.eq(last), self.o.p.data.eq(word & kept)]
