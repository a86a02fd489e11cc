"""Sending a frame's results in column order."""

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from treeldpc.common.integers import ceil_div
from treeldpc.hdl.core.magnitudes import negated_if, soft_value
from treeldpc.hdl.lib.by_code import by_code, choose
from treeldpc.hdl.lib.logic import register, split, truth, wire
from treeldpc.hdl.lib.ram import Write
from treeldpc.hdl.lib.words import STATUS, words

from ..sizes import CHOICE_BITS, Sizes
from .memories import wide_ram
from .shuffler import Queue, Shuffler
from .signals import Timed, countdown, counter, later
from .tickets import choice_of
from .walker import walk


class Outlet(wiring.Component):
    """While a result is `offered`, with its `ticket` and `status`, `results` follow `word` by `Pipeline.read` clocks.

    It is `taken` once it has been copied to a buffer, or has left if there is none. For extrinsic values, the inlet's
    words are shown too: `loaded` comes with `loaded_word`, a clock before the `llrs`, and `ends` with a frame's last.
    """

    def __init__(self, sizes: Sizes, request: data.Layout) -> None:
        self._sizes = sizes
        word = range(sizes.pipeline.words)
        members = {"offered": In(1), "taken": Out(1), "ticket": In(request), "status": In(STATUS), "word": Out(word)}
        members |= {
            "results": In(sizes.lanes * sizes.result_bits),
            "o": Out(words(sizes.width, sizes.output_bits, STATUS)),
        }
        members |= {
            "loaded": In(1),
            "loaded_word": In(word),
            "ends": In(1),
            "llrs": In(sizes.lanes * sizes.arithmetic.llr_bits),
        }
        super().__init__(members)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sizes, pipeline = self._sizes, self._sizes.pipeline
        busy, sending, resting = Signal(), Signal(), Signal(init=1)
        ticket, status = Signal.like(self.ticket, reset_less=True), Signal(STATUS, reset_less=True)
        if sizes.is_buffered:
            with m.If(~busy):
                m.d.sync += [ticket.eq(self.ticket), status.eq(self.status)]
        else:
            m.d.comb += [ticket.eq(self.ticket), status.eq(self.status)]
        number, cut = choice_of(ticket)
        ticks = Signal(sizes.outlet_settling)
        m.d.sync += ticks.eq(Cat(self.offered & ~busy, ticks))

        shuffle = sizes.shuffle(inwards=False)
        m.submodules.window = window = (
            Shuffler(shuffle, sizes.output_bits, sizes.fetch_latency)
            if shuffle
            else Queue(sizes.output_bits, sizes.queue_columns)
        )
        step = wire(m, "step", sending & window.room)
        walker = walk(m, sizes, number, cut, None, resting, step, resting)
        done = wire(m, "done", self.o.valid & self.o.ready & self.o.p.last)
        if sizes.is_buffered:
            begins, results = self._buffer(m, number, ticks[-1], walker.word)
        else:
            begins, results = ticks[-1], self.results
            m.d.comb += [self.word.eq(walker.word), self.taken.eq(done)]
        m.d.sync += [
            busy.eq(Mux(busy, ~done, self.offered)),
            sending.eq(begins | (sending & ~done)),
            resting.eq(done | (resting & ~begins)),
        ]

        place = Timed(m, "place", walker.piece, -pipeline.read)
        piece = self._piece(m, "result", results, sizes.result_bits, place)
        if sizes.extras.soft:
            piece = self._softened(m, piece, walker.word, place, done)
        m.d.comb += [
            window.restart.eq(resting),
            window.number.eq(number),
            window.asked.eq(step),
            window.write.eq(later(m, "fetched", step, sizes.fetch_latency, resting)),
            window.i.eq(piece),
            window.ready.eq(self.o.ready),
            self.o.valid.eq(window.valid & sending),
            self.o.p.tag.eq(status),
        ]
        self._count(m, ticket, resting, window.o)
        return m

    def _buffer(self, m: Module, number: Value, start: Value, word: Value) -> tuple[Value, Value]:
        """A copy of the results, and the pulse that says that it is whole."""
        sizes, pipeline = self._sizes, self._sizes.pipeline
        copying = Signal()
        is_last = countdown(
            m, "last_word", by_code(m, "words", number, [count - 1 for count in sizes.words]), ~copying, copying
        )
        m.d.sync += copying.eq(start | (copying & ~is_last))
        m.d.comb += [self.word.eq(counter(m, "copied", len(self.word), ~copying)), self.taken.eq(copying & is_last)]
        write = Write(
            later(m, "copied", self.word, pipeline.read - 1),
            self.results,
            later(m, "copying", copying, pipeline.read - 1),
        )
        ticks = Signal(pipeline.read)
        m.d.sync += ticks.eq(Cat(self.taken, ticks))
        return ticks[-1], wide_ram(m, "buffer", pipeline, pipeline.words, word, write, padded=True)

    def _softened(self, m: Module, piece: Value, word: Value, place: Timed, done: Value) -> Value:
        sizes, bits = self._sizes, self._sizes.arithmetic.llr_bits
        channel: list[Value | None] = [None] * sizes.piece
        if sizes.extras.soft == "extrinsic":
            llrs = split(self._piece(m, "llr", self._channel(m, word, done), bits, place), bits)
            channel = [register(m, "channel", negated_if(llr[-1], Cat(llr[:-1], Const(0, 1)))) for llr in llrs]
            piece = register(m, "posteriors", piece)
        pairs = zip(split(piece, sizes.result_bits), channel, strict=True)
        return Cat(soft_value(m, posterior, llr, sizes.output_bits) for posterior, llr in pairs)

    def _channel(self, m: Module, word: Value, done: Value) -> Value:
        """The LLRs of the frame that is leaving."""
        sizes = self._sizes
        arriving, leaving = (Signal(range(sizes.channel_banks), name=name) for name in ("arriving", "leaving"))
        m.d.sync += [arriving.eq(arriving + self.ends), leaving.eq(leaving + done)]
        write = Write(Cat(arriving, self.loaded_word), self.llrs, self.loaded)
        return wide_ram(
            m,
            "channel",
            sizes.pipeline,
            sizes.pipeline.words * sizes.channel_banks,
            Cat(leaving, word),
            write,
            padded=True,
        )

    def _piece(self, m: Module, name: str, word: Value, bits: int, place: Timed) -> Value:
        sizes = self._sizes
        options = split(wire(m, f"{name}s", word, sizes.pieces * sizes.piece * bits), sizes.piece * bits)
        fan_in = 2**CHOICE_BITS
        for stage in range(ceil_div((sizes.pieces - 1).bit_length(), CHOICE_BITS)):
            index = place.at(stage)[stage * CHOICE_BITS :][:CHOICE_BITS]
            groups = (options[start : start + fan_in] for start in range(0, len(options), fan_in))
            options = [register(m, f"{name}{stage}", choose(index, group)) for group in groups]
        return options[0]

    def _count(self, m: Module, ticket: data.View, resting: Value, word: Value) -> None:
        """Ends the frame. With several codes, it also clears the last word's spare columns."""
        sizes, moved = self._sizes, wire(m, "moved", self.o.valid & self.o.ready)
        width = sizes.width
        if not sizes.has_several:
            top = Const(ceil_div(sizes.tilings[0].code.n, width) - 1)
            m.d.comb += [self.o.p.last.eq(countdown(m, "last", top, resting, moved)), self.o.p.data.eq(word)]
            return
        # `after` is the columns that follow the next word, less one: negative if that word is the last.
        after, last = (
            Signal(signed(max(len(ticket.columns), width.bit_length() + 1) + 2), reset_less=True),
            Signal(reset_less=True),
        )
        own = register(m, "own", ticket.columns - 1 - width, after.shape())
        spare = Signal(width, reset_less=True)
        source = wire(m, "source", Mux(resting, own, after), after.shape())
        low = source[: width.bit_length()]
        is_spare = Cat(
            truth(low, [x - 2 ** len(low) + width < lane for x in range(2 ** len(low))]) for lane in range(width)
        )
        with m.If(resting | moved):
            m.d.sync += [after.eq(source - width), last.eq(source[-1]), spare.eq(Mux(source[-1], is_spare, 0))]
        kept = Cat((~bit).replicate(sizes.output_bits) for bit in spare)
        m.d.comb += [self.o.p.last.eq(last), self.o.p.data.eq(word & kept)]
