"""How a waiting frame gets into the loops, and the loader that keeps it in registers."""

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from treeldpc.common.integers import ceil_div
from treeldpc.hdl.lib.logic import delayed, wire
from treeldpc.hdl.lib.position import pulses
from treeldpc.hdl.lib.regroup import gathered
from treeldpc.hdl.lib.replica import replicated
from treeldpc.hdl.lib.words import REQUEST, words

from .geometry import READ, Geometry

_FEWEST_FAR_BITS = 2000  # a frame of so many spreads so far that the way to it needs a clock of its own


class Loader(wiring.Component):
    """While `waiting`, a pulse on `start` takes the frame and its `request`.

    `go` pulses in the clock before the frame's first step begins. `load`, `llrs` and `absent` are for the datapath.
    """

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        self.width = geometry.llr_width
        llr_bits, inlets = geometry.arithmetic.llr_bits, len(geometry.inlets.places)
        super().__init__(
            {
                "i": In(words(self.width, llr_bits, REQUEST)),
                "waiting": Out(1),
                "request": Out(REQUEST),
                "start": In(1),
                "go": Out(1),
                "load": Out(1),
                "llrs": Out(inlets * llr_bits),
                "absent": Out(inlets),
            }
        )


class Preloader(Loader):
    """Gathers a frame in registers, which are wired to the places of their columns.

    With several frames in turn, a second set of registers holds one frame while the next is gathered.
    """

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry, bits = self._geometry, self._geometry.arithmetic.llr_bits
        n = geometry.loops.code.n
        taken = wire(m, "taken", self.i.valid & self.i.ready)
        ended = wire(m, "ended", taken & self.i.p.last)
        # Alone, a frame is not read until four clocks after its last word, so that word has time to travel.
        travel = int(geometry.turns == 1 and n * bits >= _FEWEST_FAR_BITS)
        word, arrived = delayed(m, "sent", self.i.p.data, travel), pulses(m, "sent_taken", taken, travel)[-1]
        frame = wire(m, "frame", gathered(m, word, arrived, ceil_div(n, self.width))[: n * bits])
        request = Signal(REQUEST, reset_less=True)
        with m.If(self.i.ready):
            m.d.sync += request.eq(self.i.p.tag)

        *_, released, load = pulses(m, "started", self.start, READ - 1)
        closed = Signal()
        if geometry.turns == 1:
            m.d.comb += [self.i.ready.eq(~closed), self.request.eq(request)]
            m.d.sync += [closed.eq(ended | (closed & ~released)), self.waiting.eq(ended | (self.waiting & ~self.start))]
        else:
            occupied = Signal()
            moved = wire(m, "moved", closed & ~occupied)
            m.d.comb += self.i.ready.eq(~closed | ~occupied)
            m.d.sync += [closed.eq(ended | (closed & occupied)), occupied.eq(moved | (occupied & ~released))]
            m.d.sync += self.waiting.eq(moved | (self.waiting & ~self.start))
            with m.If(moved):
                m.d.sync += self.request.eq(request)
            frame = _held(m, frame, moved)

        columns = [int(geometry.loops.loops[loop].columns[index]) for loop, index in geometry.inlets.places]
        llrs = (frame.word_select(column, bits) if column >= 0 else Const(0, bits) for column in columns)
        m.d.comb += [self.go.eq(self.start), self.load.eq(load), self.llrs.eq(Cat(llrs))]
        return m


def _held(m: Module, frame: Value, moved: Value) -> Signal:
    held = Signal(len(frame), reset_less=True)
    for copy, part in replicated(m, "move", moved, len(frame)):
        with m.If(copy):
            m.d.sync += held[part].eq(frame[part])
    return held
