"""The host's way in and out of the decoder: bytes to beats and back."""

from amaranth import Cat, Module, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from treeldpc.common.integers import ceil_div
from treeldpc.hdl.lib.position import position


class HostFrames(wiring.Component):
    """`push` adds `llr` to the beat being gathered, which is offered when full; it must wait until that has gone.

    `pull` moves on from `byte` of the decoder's `bits`, and pulses `take` after a beat's last byte. A frame's last
    beat stays for its status to be read, until `finish`.
    """

    def __init__(self, in_bytes: int, llr_bits: int, out_bits: int) -> None:
        self._in_bytes = in_bytes
        llrs = stream.Signature(data.StructLayout({"data": in_bytes * llr_bits, "last": 1}))
        incoming = {"push": In(1), "llr": In(llr_bits), "ends": In(1), "llrs": Out(llrs)}
        outgoing = {"pull": In(1), "finish": In(1), "bits": In(out_bits), "last": In(1)}
        super().__init__({**incoming, **outgoing, "byte": Out(8), "take": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        gathered = Signal(len(self.llrs.p.data), reset_less=True)
        _, full = position(m, "llr", self.push, self._in_bytes)
        m.d.comb += self.llrs.p.data.eq(gathered)
        with m.If(self.llrs.ready):
            m.d.sync += self.llrs.valid.eq(0)
        with m.If(self.push):
            m.d.sync += [
                gathered.eq(Cat(gathered[len(self.llr) :], self.llr)),
                self.llrs.valid.eq(full),
                self.llrs.p.last.eq(self.ends),
            ]

        index, spent = position(m, "byte", self.pull, ceil_div(len(self.bits), 8))
        m.d.comb += [
            self.byte.eq(self.bits.word_select(index, 8)),
            self.take.eq((self.pull & spent & ~self.last) | self.finish),
        ]
        return m
