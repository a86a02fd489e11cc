"""The first thing that happens to an input LLR."""

from amaranth import Module
from amaranth.lib.wiring import In, Out

from ..lib.logic import unless
from ..lib.repeated import Repeated
from .magnitudes import saturated


class Saturator(Repeated):
    """A two's-complement byte limited symmetrically to `bits` bits, or 0 with `zero`. Combinational."""

    kind = "saturator"
    keep = True  # synthesised for its own shortest depth

    def __init__(self, bits: int) -> None:
        super().__init__(bits, {"raw": In(8), "zero": In(1), "llr": Out(bits)})

    def logic(self) -> Module:
        m = Module()
        m.d.comb += self.llr.eq(unless(self.zero, saturated(self.raw, len(self.llr))))
        return m
