"""The next frame waits in registers beside the loops, and replaces their content in one clock."""

from functools import cached_property

import numpy as np
from amaranth import Cat, Const, Module, Signal, Value

from treeldpc.common.integers import ceil_div
from treeldpc.hdl.blueprint import MAX_TURNS
from treeldpc.hdl.cost.logic import logic_cost
from treeldpc.hdl.cost.resources import Resources
from treeldpc.hdl.lib.counters import pulses
from treeldpc.hdl.lib.logic import delayed, split, wire
from treeldpc.hdl.lib.regroup import broadcast, gathered, word_pointer
from treeldpc.hdl.lib.repeated import replicated
from treeldpc.hdl.lib.words import REQUEST

from ..layout.inlets import Inlets
from ..timing.timetable import READ
from .loader import Loader
from .ports import LoaderPorts

_FEWEST_FAR_BITS = 2000  # a frame of so many spreads so far that the way to it needs a clock of its own
# Scattered bits. Shifting them pulls the loops apart, and nextpnr stalls on an ECP5-85F with 2,232 or more.
_MOST_SHIFTED = 2000


class Preload(Loader):
    """Every place is an inlet. That takes no time, and a LUT for each bit of a posterior."""

    most_turns = MAX_TURNS

    @cached_property
    def inlets(self) -> Inlets:
        return Inlets(self.loops, 1)

    @property
    def clocks(self) -> int:
        return 0

    @property
    def lead(self) -> int:
        return 1 + self.waiting

    @property
    def waiting(self) -> int:
        return min(self.turns, 2)

    @property
    def gap(self) -> int:
        """The registers are free two clocks after a start. With only one set, the next frame is gathered then."""
        return 4 if self.turns > 1 else ceil_div(self.loops.code.n, self.beat) + 3

    @cached_property
    def scattered(self) -> int:
        """The bits of the columns that lie far from the column a word later."""
        loop, place, beat = *self.loops.homes.T, self.beat
        near = (loop[beat:] == loop[:-beat]) & (np.abs(place[beat:] - place[:-beat]) <= beat)
        return int(np.count_nonzero(~near)) * self.bits

    @property
    def broadcasts(self) -> bool:
        """Whether each word goes straight to its own registers. Shifting it through the others takes less logic."""
        return self.scattered > _MOST_SHIFTED

    def cost(self, family: str) -> Resources:
        held = self.bits * (self.loops.code.n * min(self.turns, 2) + self.beat)
        words = ceil_div(self.loops.code.n, self.beat) if self.broadcasts else 0
        return logic_cost(family, 15 + words, held, held + 25 + words)


class Preloader(LoaderPorts):
    """Gathers the next frame in registers, which are wired to the places of their columns.

    While `waiting`, a pulse on `start` takes that frame and its `request`. `load` and `llrs` are for the datapath.
    """

    _loader: Preload

    def elaborate(self, platform: object) -> Module:
        """Takes a frame's words and options, and gives each place its column."""
        m = Module()
        loader, bits = self._loader, self._loader.bits
        taken = wire(m, "taken", self.i.valid & self.i.ready)
        ended = wire(m, "ended", taken & self.i.p.last)
        # Alone, a frame is not read until four clocks after its last word, so that word has time to travel.
        travel = int(loader.turns == 1 and loader.loops.code.n * bits >= _FEWEST_FAR_BITS)
        word, arrived = delayed(m, "sent", self.i.p.data, travel), pulses(m, "sent_taken", taken, travel)[-1]
        frame = wire(m, "frame", self._gathered(m, word, arrived))
        request = Signal(REQUEST, reset_less=True)
        with m.If(self.i.ready):
            m.d.sync += request.eq(self.i.p.tag)

        *_, released, load = pulses(m, "started", self.start, READ - 1)
        buffer = self._single_buffer if loader.turns == 1 else self._double_buffer
        frame = buffer(m, frame, request, ended, released)
        columns = [int(loader.loops.loops[loop].columns[index]) for loop, index in loader.inlets.places]
        llrs = (frame.word_select(column, bits) if column >= 0 else Const(0, bits) for column in columns)
        m.d.comb += [self.go.eq(self.start), self.load.eq(load), self.llrs.eq(Cat(llrs))]
        return m

    def _single_buffer(self, m: Module, frame: Value, request: Value, ended: Value, released: Value) -> Value:
        """The input is closed from a frame's last word until the loops have taken it."""
        closed = Signal()
        m.d.comb += [self.i.ready.eq(~closed), self.request.eq(request)]
        m.d.sync += [closed.eq(ended | (closed & ~released)), self.waiting.eq(ended | (self.waiting & ~self.start))]
        return frame

    def _double_buffer(self, m: Module, frame: Value, request: Value, ended: Value, released: Value) -> Value:
        """A second set of registers holds one frame while the next is gathered."""
        closed = Signal()
        occupied = Signal()
        moved = wire(m, "moved", closed & ~occupied)
        m.d.comb += self.i.ready.eq(~closed | ~occupied)
        m.d.sync += [closed.eq(ended | (closed & occupied)), occupied.eq(moved | (occupied & ~released))]
        m.d.sync += self.waiting.eq(moved | (self.waiting & ~self.start))
        with m.If(moved):
            m.d.sync += self.request.eq(request)
        held = Signal(len(frame), reset_less=True)
        for copy, part in replicated(m, "move", moved, len(frame)):
            with m.If(copy):
                m.d.sync += held[part].eq(frame[part])
        return held

    def _gathered(self, m: Module, word: Value, taken: Value) -> Value:
        """The registers that gather a frame. It is whole two clocks after its last word."""
        n, bits, width = self._loader.loops.code.n, self._loader.bits, self._loader.width
        count = ceil_div(n, width)
        if not self._loader.broadcasts:
            return gathered(m, word, taken, count)[: n * bits]
        takes = word_pointer(m, "word", taken, count) & taken.replicate(count)
        columns = [range(n)[low : low + width] for low in range(0, n, width)]
        held = broadcast(m, "word", split(word, bits), takes, columns)
        return Cat(held[column] for column in range(n))
