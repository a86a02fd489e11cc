"""Reordering a stream within a short window, by a table."""

import numpy as np
from amaranth import Cat, Const, EnableInserter, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.lib.by_code import by_code, choose
from treeldpc.hdl.lib.logic import register, split, wire

from ..shuffles import Shuffle
from .memories import rom
from .signals import counter, later


def _signature(width: int, new_width: int, number_bits: int) -> dict[str, wiring.Member]:
    flags = {"restart": In(1), "asked": In(1), "write": In(1), "room": Out(1), "valid": Out(1), "ready": In(1)}
    return flags | {"number": In(number_bits), "i": In(width), "o": Out(new_width)}


class Shuffler(wiring.Component):
    """A word may be `asked` for while there is `room`, and must be written within `slack` clocks. One word a clock.

    It knows of no end: the source goes on with any words until the sink has had enough, and then `restart` empties it.
    That must last until the code's `number` has been steady for three clocks.
    """

    def __init__(self, shuffle: Shuffle, symbol_bits: int, slack: int) -> None:
        self._shuffle, self._symbol_bits, self._slack = shuffle, symbol_bits, slack
        number_bits = (len(shuffle.spans) - 1).bit_length()
        super().__init__(_signature(shuffle.width * symbol_bits, shuffle.new_width * symbol_bits, number_bits))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        shuffle, window = self._shuffle, self._shuffle.window(self._slack)
        bits, moving = window.bit_length() - 1, wire(m, "moving", self.ready | ~self.valid)
        head = counter(m, "head", bits, self.restart, self.write, shuffle.behind)
        held, begun = Signal(bits + 1, reset_less=True), Signal(reset_less=True)

        # The pipeline stalls as a whole, but for a restart, which clears it.
        inner = Module()
        m.submodules.stages = EnableInserter(moving | self.restart)(inner)
        first = by_code(m, "first", self.number, [span.start for span in shuffle.spans])
        last = by_code(m, "last", self.number, [span[-1] for span in shuffle.spans])
        row = Signal(range(len(shuffle.advances)), reset_less=True)
        with inner.If(self.restart | begun):
            inner.d.sync += row.eq(Mux(self.restart | (row == last), first, row + 1))
        columns = np.column_stack([shuffle.advances, shuffle.offsets, shuffle.symbols]).T.tolist()
        (advance, *fields), _ = rom(inner, "order", row, columns, paged=False)
        fetched = later(inner, "fetched", begun, 2, self.restart)
        base = Signal(bits, reset_less=True)
        with inner.If(self.restart):
            inner.d.sync += base.eq(0)
        with inner.Elif(fetched):
            inner.d.sync += base.eq(base + advance)

        symbols = []
        for index, (offset, symbol) in enumerate(zip(fields, fields[shuffle.new_width :], strict=False)):
            address = register(inner, f"address{index}", base + offset, bits)
            word = self._copy(m, index, window, address, head, moving)
            symbols.append(choose(later(inner, f"symbol{index}", symbol, 2), split(word, self._symbol_bits)))
        m.d.comb += [
            self.o.eq(register(inner, "word", Cat(symbols))),
            self.valid.eq(later(inner, "valid", fetched, 3, self.restart)),
        ]

        change = register(m, "change", Mux(self.restart, 0, self.write - Mux(fetched & moving, advance, 0)))
        m.d.sync += [
            held.eq(Mux(self.restart, shuffle.behind, held + change)),
            begun.eq(~self.restart & (held >= shuffle.needed)),
            self.room.eq(~self.restart & (held <= window - shuffle.reserve(self._slack))),
        ]
        return m

    def _copy(self, m: Module, index: int, window: int, address: Value, head: Value, moving: Value) -> Value:
        """Each symbol that leaves has a copy of the window to itself."""
        attrs = {"no_rw_check": 1}
        m.submodules[f"window{index}"] = copy = Memory(shape=len(self.i), depth=window, init=[], attrs=attrs)
        writer, reader = copy.write_port(), copy.read_port()
        m.d.comb += [writer.addr.eq(head), writer.data.eq(self.i), writer.en.eq(self.write)]
        m.d.comb += [reader.addr.eq(address), reader.en.eq(moving)]
        return reader.data


class Queue(wiring.Component):
    """A `Shuffler` that keeps the order, for single columns. It counts what was `asked` for, and so needs no slack."""

    def __init__(self, symbol_bits: int, depth: int) -> None:
        self._depth = depth
        super().__init__(_signature(symbol_bits, symbol_bits, 0))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        symbols = Signal(self._depth * len(self.i), reset_less=True)
        with m.If(self.write):
            m.d.sync += symbols.eq(Cat(self.i, symbols))
        oldest = Signal(self._depth.bit_length(), reset_less=True)  # all ones while it is empty
        spare = Signal(self._depth.bit_length(), reset_less=True)  # less one, and so all ones while there is none
        moving = wire(m, "moving", self.ready | ~self.valid)
        popped = wire(m, "popped", moving & ~oldest[-1])
        for count, start, gained, spent in (
            (oldest, -1, self.write, popped),
            (spare, self._depth - 1, popped, self.asked),
        ):
            with m.If(self.restart):
                m.d.sync += count.eq(start)
            with m.Elif(gained != spent):
                m.d.sync += count.eq(_stepped(count, spent))
        with m.If(moving):
            m.d.sync += [self.valid.eq(popped), self.o.eq(choose(oldest[:-1], split(symbols, len(self.i))))]
        with m.If(self.restart):
            m.d.sync += self.valid.eq(0)
        m.d.comb += self.room.eq(~spare[-1])
        return m


def _stepped(count: Value, down: Value) -> Value:
    """One more, or one less, as gates."""
    turned = count ^ down.replicate(len(count))
    return Cat(bit ^ (turned[:index].all() if index else Const(1)) for index, bit in enumerate(count))
