"""Queues in block RAM. It is read without an enable, as only then can its slow output have the RAM's own register."""

from amaranth import Cat, Module, Signal, Value
from amaranth.hdl import ShapeLike
from amaranth.lib import stream, wiring
from amaranth.lib.fifo import SyncFIFOBuffered
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.lib.counts import in_stock
from treeldpc.hdl.lib.position import pulses
from treeldpc.hdl.lib.ram import ram
from treeldpc.hdl.sizing.memories import RAM_LATENCY

from ..stage import landing_depth

_DEEPEST_WHOLE, _BLOCK_BITS = 2048, 2**14


def deep_ram(m: Module, name: str, depth: int, data: Value, write: Value, read: Value, enable: Value) -> Value:
    """A `ram`. A deep one is cut into the widths of single blocks, or Yosys stacks blocks behind a slow multiplexer."""
    if depth <= _DEEPEST_WHOLE:
        return ram(m, name, depth, data, write, read, enable)
    width = max(_BLOCK_BITS // depth, 1)
    starts = range(0, len(data), width)
    return Cat(ram(m, f"{name}{low}", depth, data[low : low + width], write, read, enable) for low in starts)


def room(m: Module, name: str, freed: Value, spent: Value, size: int) -> Signal:
    """A register that says whether one of `size` places is free."""
    return in_stock(m, name, pulses(m, f"{name}_freed", freed, 1)[-1], spent, size, size)


def counted(m: Module, name: str, step: Value, depth: int) -> Signal:
    """An address that goes round `depth` words, a power of two."""
    address = Signal(range(depth), name=name)
    with m.If(step):
        m.d.sync += address.eq(address + 1)
    return address


class Landing(wiring.Component):
    """Ends a pipeline that cannot stall: `data` comes `latency` clocks after `reserve`, which must wait for `has_room`.

    It is on offer at `o` two clocks later. One transfer a clock.
    """

    def __init__(self, shape: ShapeLike, latency: int) -> None:
        self._latency = latency
        super().__init__({"has_room": Out(1), "reserve": In(1), "data": In(shape), "o": Out(stream.Signature(shape))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        depth = landing_depth(self._latency)
        m.submodules.words = words = SyncFIFOBuffered(width=len(Value.cast(self.data)), depth=depth)
        m.d.comb += [
            self.has_room.eq(room(m, "room", self.o.valid & self.o.ready, self.reserve, depth - 1)),
            words.w_en.eq(pulses(m, "coming", self.reserve, self._latency)[-1]),
            words.w_data.eq(self.data),
            words.r_en.eq(self.o.ready),
            self.o.valid.eq(words.r_rdy),
            self.o.payload.eq(words.r_data),
        ]
        return m


class Queue(wiring.Component):
    """Up to `depth` values, a power of two; whoever pushes must see to that. Latency 5."""

    def __init__(self, shape: ShapeLike, depth: int) -> None:
        self._shape, self._depth = shape, depth
        super().__init__({"push": In(1), "data": In(shape), "o": Out(stream.Signature(shape))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.landing = landing = Landing(self._shape, RAM_LATENCY)
        reading = Signal()
        write, read = counted(m, "write", self.push, self._depth), counted(m, "read", reading, self._depth)
        m.d.comb += [
            reading.eq(in_stock(m, "stored", self.push, reading, self._depth) & landing.has_room),
            landing.reserve.eq(reading),
            landing.data.eq(ram(m, "values", self._depth, Value.cast(self.data), write, read, self.push)),
        ]
        wiring.connect(m, landing.o, wiring.flipped(self.o))
        return m
