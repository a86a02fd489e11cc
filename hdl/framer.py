"""Gives every input frame the right length."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from .logic import wire
from .words import REQUEST, words

USER = data.StructLayout({"limit": 7, "keep_going": 1})
"""`s_axis_tuser`."""


class Framer(wiring.Component):
    """Fills a short frame with zeros and cuts a long one, and moves the first beat's options to the last word.

    Latency 1; one word a clock. A long frame's last word waits for `last`, so no result leaves before its frame ends.
    """

    def __init__(self, beats: int, beat: int, llr_bits: int, default_limit: int) -> None:
        self._beats = beats
        self._default_limit = default_limit
        super().__init__({"i": In(words(beat, llr_bits, USER)), "o": Out(words(beat, llr_bits, REQUEST))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        word = Signal(self.o.payload.shape(), reset_less=True)
        m.d.comb += self.o.payload.eq(word)

        index = Signal(range(max(self._beats, 2)))
        first = Signal(init=1)
        final = Signal(init=self._beats == 1)
        filling = Signal()
        cutting = Signal()

        room = wire(m, "room", self.o.ready | ~self.o.valid)
        m.d.comb += self.i.ready.eq(room & ~filling)
        ends: Value = filling | self.i.p.last

        with m.If(room & ~cutting):
            m.d.sync += [
                word.data.eq(Mux(filling, 0, self.i.p.data)),
                word.last.eq(final),
                word.tag.bad_length.eq(filling | ~self.i.p.last),
            ]
            with m.If(first):
                limit = self.i.p.tag.limit
                m.d.sync += [
                    word.tag.limit.eq(Mux(limit.any(), limit, self._default_limit)),
                    word.tag.keep_going.eq(self.i.p.tag.keep_going),
                ]

        with m.If(cutting):
            with m.If(self.i.valid & self.i.p.last):
                m.d.sync += [cutting.eq(0), self.o.valid.eq(1)]
        with m.Elif(room & (self.i.valid | filling)):
            m.d.sync += [
                self.o.valid.eq(~final | ends),
                cutting.eq(final & ~ends),
                filling.eq(~final & ends),
                index.eq(Mux(final, 0, index + 1)),
                first.eq(final),
                final.eq(index == self._beats - 2 if self._beats > 1 else 1),
            ]
        with m.Elif(room):
            m.d.sync += self.o.valid.eq(0)
        return m
