"""The core's top: AXI4-Stream ports around any architecture's engine."""

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .blueprint import Blueprint
from .framer import USER, Framer
from .logic import fits
from .regroup import regroup
from .skid import SkidBuffer
from .words import STATUS, Engine, words


def port_signature(beat: int) -> wiring.Signature:
    """The core's ports but for `clk` and `rst`; docs/core.md describes them."""
    return wiring.Signature(
        {
            "s_axis_tdata": In(8 * beat),
            "s_axis_tuser": In(8),
            "s_axis_tvalid": In(1),
            "s_axis_tready": Out(1),
            "s_axis_tlast": In(1),
            "m_axis_tdata": Out(-(-beat // 8) * 8),
            "m_axis_tuser": Out(16),
            "m_axis_tvalid": Out(1),
            "m_axis_tready": In(1),
            "m_axis_tlast": Out(1),
        }
    )


class Decoder(wiring.Component):
    """Every output comes from a register. The ports add 3 clocks to the engine's latency, and more if they regroup."""

    def __init__(self, blueprint: Blueprint, engine: Engine) -> None:
        self._blueprint = blueprint
        self._engine = engine
        super().__init__(port_signature(blueprint.shape.beat))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        design, beat, beats = self._blueprint.design, self._blueprint.shape.beat, self._blueprint.beats
        n, llr_bits = design.code.n, design.arithmetic.llr_bits

        m.submodules.inlet = inlet = SkidBuffer(words(beat, llr_bits, USER))
        m.submodules.framer = framer = Framer(beats, beat, llr_bits, design.max_iterations)
        m.submodules.engine = engine = self._engine
        m.submodules.outlet = outlet = SkidBuffer(words(beat, 1, STATUS))

        m.d.comb += [
            inlet.i.p.data.eq(Cat(_saturated(self.s_axis_tdata.word_select(i, 8), llr_bits) for i in range(beat))),
            inlet.i.p.tag.eq(self.s_axis_tuser),
            inlet.i.p.last.eq(self.s_axis_tlast),
            inlet.i.valid.eq(self.s_axis_tvalid),
            self.s_axis_tready.eq(inlet.i.ready),
        ]
        wiring.connect(m, inlet.o, framer.i)
        wiring.connect(m, regroup(m, "to_engine", framer.o, n, beat, engine.llr_width), engine.llrs)

        bits = regroup(m, "from_engine", engine.bits, n, engine.bit_width, beat)
        used = n - (beats - 1) * beat
        m.d.comb += [
            outlet.i.p.data.eq(
                Cat(bits.p.data[:used], Mux(bits.p.last, 0, bits.p.data[used:])) if used < beat else bits.p.data
            ),
            outlet.i.p.tag.eq(Mux(bits.p.last, bits.p.tag, 0)),
            outlet.i.p.last.eq(bits.p.last),
            outlet.i.valid.eq(bits.valid),
            bits.ready.eq(outlet.i.ready),
            self.m_axis_tdata.eq(outlet.o.p.data),
            self.m_axis_tuser.eq(outlet.o.p.tag),
            self.m_axis_tlast.eq(outlet.o.p.last),
            self.m_axis_tvalid.eq(outlet.o.valid),
            outlet.o.ready.eq(self.m_axis_tready),
        ]
        return m


def _saturated(byte: Value, bits: int) -> Value:
    """A two's-complement byte limited symmetrically to `bits` bits."""
    negative = byte[-1]
    in_range = fits(byte, bits) & (~negative | byte[: bits - 1].any())  # the most negative value is out of range too
    return Mux(in_range, byte[:bits], Cat(Const(1), (~negative).replicate(bits - 2), negative))
