"""Loaders that keep the waiting frames in RAM, and shift one into the loops at a few places."""

from abc import abstractmethod

from amaranth import Cat, Const, Module, Mux, Signal, Value

from treeldpc.common.integers import ceil_div
from treeldpc.hdl.lib.counts import in_stock, window
from treeldpc.hdl.lib.logic import delayed, register, wire
from treeldpc.hdl.lib.marks import marks
from treeldpc.hdl.lib.position import position, pulses
from treeldpc.hdl.lib.ram import RAM_LATENCY, ram
from treeldpc.hdl.lib.replica import replica
from treeldpc.hdl.lib.tables import LOOKUP_LATENCY, fields, lookup, number_bits
from treeldpc.hdl.lib.trees import selected
from treeldpc.hdl.lib.words import REQUEST

from .geometry import READ, Geometry
from .loader import Loader
from .loops import Place
from .wayin import Banks, copy_depth


class _Shifter(Loader):
    """Keeps two frames, as the loops cannot wait for a word. `filled` and `emptied` say which one is in hand."""

    def elaborate(self, platform: object) -> Module:
        m = Module()
        inlets = self._geometry.inlets
        lead = self._geometry.loading - inlets.clocks
        begun, done = window(m, "loading", self.start, inlets.clocks)
        loading, last = pulses(m, "looked_up", begun, lead)[-1], pulses(m, "looked_up_last", done, lead)[-1]
        filled = Signal()
        emptied = Signal()
        m.d.sync += emptied.eq(emptied ^ last)
        m.d.comb += [self.go.eq(last), self.load.eq(pulses(m, "load", loading, READ - 1)[-1])]

        taken = wire(m, "taken", self.i.valid & self.i.ready)
        ended = wire(m, "ended", taken & self.i.p.last)
        m.d.sync += filled.eq(filled ^ ended)
        m.d.comb += [
            self.i.ready.eq(in_stock(m, "room", last, ended, 2, 2)),
            self.waiting.eq(in_stock(m, "whole", pulses(m, "ended", ended, LOOKUP_LATENCY)[-1], self.start, 2)),
        ]
        filling = self._filling(m, taken, filled)
        requests = [Signal(REQUEST, name=f"request{i}", reset_less=True) for i in range(2)]
        for i, request in enumerate(requests):
            with m.If(self.i.ready & (filled == i)):
                m.d.sync += request.eq(self.i.p.tag)
        m.d.comb += self.request.eq(Mux(emptied, requests[1], requests[0]))
        m.d.comb += self.llrs.eq(self._emptying(m, begun, emptied, *filling))

        clock, _ = position(m, "clock", loading, inlets.clocks)
        absences = [inlets.absences(place) for place in inlets.places]
        m.d.comb += self.absent.eq(Cat(marks(m, "absent", clock, inlets.clocks, absences)))
        return m

    @abstractmethod
    def _filling(self, m: Module, taken: Value, filled: Value) -> tuple[Value, Value, Value]:
        """The write enables, the address and the word, at most `LOOKUP_LATENCY + 1` clocks after a word is taken."""

    @abstractmethod
    def _emptying(self, m: Module, step: Value, emptied: Value, enables: Value, write: Value, word: Value) -> Value:
        """The memories, and from them the LLRs of all inlets, one each for every `step`."""


class BankLoader(_Shifter):
    """Each word goes to the one bank whose inlets take its columns."""

    def __init__(self, geometry: Geometry, banks: Banks) -> None:
        self._banks = banks
        super().__init__(geometry)

    def _filling(self, m: Module, taken: Value, filled: Value) -> tuple[Value, Value, Value]:
        banks = self._banks
        index, _ = position(m, "word", taken, len(banks.word_banks))
        bank = lookup(m, "bank", index, number_bits(banks.word_banks))
        cell = lookup(m, "cell", index, number_bits(banks.word_cells))
        writing = pulses(m, "taken", taken, LOOKUP_LATENCY)[-1]
        enables = Cat(register(m, f"write{i}", writing & (bank == i)) for i in range(banks.count))
        address = register(m, "address", Cat(delayed(m, "filled", filled, LOOKUP_LATENCY), cell))
        return enables, address, delayed(m, "word", self.i.p.data, LOOKUP_LATENCY + 1)

    def _emptying(self, m: Module, step: Value, emptied: Value, enables: Value, write: Value, word: Value) -> Value:
        banks, bits = self._banks, self._geometry.arithmetic.llr_bits
        part, cell_ends = position(m, "part", step, banks.run)
        cell, _ = position(m, "cell", step & cell_ends, banks.cells)
        parts = [register(m, f"part{i}", part == i) for i in range(banks.run)]
        llrs: dict[Place, Value] = {}
        for number, served in enumerate(banks.served):
            stored = ram(m, f"bank{number}", 2 * banks.cells, word, write, Cat(emptied, cell), enables[number])
            options = [stored.word_select(i, len(served) * bits) for i in range(banks.run)]
            chosen = [replica(m, f"bank{number}_part{i}", parts[i]) for i in range(banks.run) if banks.run > 1]
            given = selected(m, f"bank{number}_llrs", options, chosen, 1)
            llrs |= {place: given.word_select(i, bits) for i, place in enumerate(served)}
        return Cat(llrs.get(place, Const(0, bits)) for place in banks.inlets.places)


class IndexedLoader(_Shifter):
    """Every inlet has its own copy of the frame, in H's order. Tables say which word it reads, and which LLR."""

    @property
    def _words(self) -> int:
        return ceil_div(self._geometry.loops.code.n, self.width)

    def _filling(self, m: Module, taken: Value, filled: Value) -> tuple[Value, Value, Value]:
        index, _ = position(m, "word", taken, self._words)
        return (
            pulses(m, "taken", taken, LOOKUP_LATENCY)[-1],
            delayed(m, "address", Cat(filled, index), LOOKUP_LATENCY),
            delayed(m, "word", self.i.p.data, LOOKUP_LATENCY),
        )

    def _emptying(self, m: Module, step: Value, emptied: Value, enables: Value, write: Value, word: Value) -> Value:
        inlets, bits = self._geometry.inlets, self._geometry.arithmetic.llr_bits
        row, _ = position(m, "row", step, inlets.clocks)
        columns = [inlets.columns(place).clip(0) for place in inlets.places]
        reads = fields(m, "read", row, [each // self.width for each in columns])
        picks = fields(m, "pick", delayed(m, "row", row, RAM_LATENCY), [each % self.width for each in columns])
        llrs = []
        for number, (read, pick) in enumerate(zip(reads, picks, strict=True)):
            stored = ram(m, f"copy{number}", copy_depth(self._words), word, write, Cat(emptied, read), enables)
            llrs.append(register(m, f"copy{number}_llr", Cat(stored[i::bits].bit_select(pick, 1) for i in range(bits))))
        return Cat(llrs)
