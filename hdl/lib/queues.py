"""The first-in, first-out queue, and the kinds of storage that it can have."""

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.hdl import ShapeLike
from amaranth.lib import stream, wiring
from amaranth.lib.fifo import SyncFIFOBuffered
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..sizing.memories import RAM_LATENCY, elastic_depth
from .counters import counted, in_stock, pulses, room
from .logic import split, wire
from .ram import ram
from .trees import choose

CREDIT = {"has_room": Out(1), "reserve": In(1)}
"""Credit-based flow control, for a source that cannot stall: it pulses `reserve` for each word that it starts to make,
which it may do only while `has_room`, and writes that word some clocks later."""


class Queue(wiring.Component):
    """Up to `depth` words, which come as `data` with `write`, and leave in order at the stream `o`. One a clock.

    Each subclass is one kind of storage.
    """

    def __init__(self, shape: ShapeLike, depth: int, ports: dict[str, wiring.Member]) -> None:
        self._shape, self._depth = shape, depth
        super().__init__({**ports, "write": In(1), "data": In(shape), "o": Out(stream.Signature(shape))})


class ElasticQueue(Queue):
    """A small FIFO with credit-based flow control, which ends a pipeline that cannot stall. Latency 2.

    It is just deep enough for that pipeline to give a word in every clock.
    """

    def __init__(self, shape: ShapeLike, latency: int) -> None:
        """The pipeline takes `latency` clocks from `reserve` to `write`."""
        self._latency = latency
        super().__init__(shape, elastic_depth(latency), CREDIT)

    def start(self, m: Module, reserve: Value) -> None:
        """Each word that is read reserves a place in the output FIFO, and is written there when it arrives."""
        m.d.comb += [self.reserve.eq(reserve), self.write.eq(pulses(m, "coming", reserve, self._latency)[-1])]

    def elaborate(self, platform: object) -> Module:
        """The words, and the count of free places."""
        m = Module()
        m.submodules.words = words = SyncFIFOBuffered(width=len(Value.cast(self.data)), depth=self._depth)
        m.d.comb += [
            self.has_room.eq(room(m, "room", self.o.valid & self.o.ready, self.reserve, self._depth - 1)),
            words.w_en.eq(self.write),
            words.w_data.eq(self.data),
            words.r_en.eq(self.o.ready),
            self.o.valid.eq(words.r_rdy),
            self.o.payload.eq(words.r_data),
        ]
        return m


class PipelinedQueue(Queue):
    """A FIFO in RAM for a fast clock. Its writer must see to it that there is room. Latency 5.

    The RAM is read without an enable, as only then can its slow output have the RAM's own register.
    """

    def __init__(self, shape: ShapeLike, depth: int) -> None:
        """`depth` is a power of two."""
        super().__init__(shape, depth, {})

    def elaborate(self, platform: object) -> Module:
        """The RAM is read ahead, into a small FIFO."""
        m = Module()
        m.submodules.output = output = ElasticQueue(self._shape, RAM_LATENCY)
        reading = Signal()
        tail, head = counted(m, "tail", self.write, self._depth), counted(m, "head", reading, self._depth)
        output.start(m, reading)
        m.d.comb += [
            reading.eq(in_stock(m, "stored", self.write, reading, self._depth) & output.has_room),
            output.data.eq(ram(m, "values", self._depth, Value.cast(self.data), tail, head, self.write)),
        ]
        wiring.connect(m, output.o, wiring.flipped(self.o))
        return m


def queued(m: Module, name: str, source: stream.Interface, depth: int) -> stream.Interface:
    """A stream through a `PipelinedQueue`. It waits only while `depth` words, a power of two, are in there."""
    m.submodules[name] = queue = PipelinedQueue(source.payload.shape(), depth)
    m.d.comb += [
        queue.write.eq(source.valid & source.ready),
        queue.data.eq(source.payload),
        source.ready.eq(room(m, f"{name}_room", queue.o.valid & queue.o.ready, queue.write, depth)),
    ]
    return queue.o


class RamQueue(Queue):
    """A FIFO with credit-based flow control, whose output is the RAM's own. Latency 2.

    `reserve` may come a clock after `has_room` was seen.
    """

    def __init__(self, width: int, depth: int, slice_bits: int) -> None:
        """`depth` is a power of two. A word is cut into memories of `slice_bits`."""
        self._slice_bits = slice_bits
        super().__init__(width, depth, CREDIT)

    def elaborate(self, platform: object) -> Module:
        """The RAM is read whenever its output is free."""
        m = Module()
        advance = wire(m, "advance", self.o.ready | ~self.o.valid)
        self._store(m, advance, self._count(m, advance))
        return m

    def _count(self, m: Module, advance: Value) -> Value:
        """Count the stored words."""
        fetching = Signal()
        m.d.comb += fetching.eq(advance & self._counter(m, "stock", -1, self.write, fetching))
        self._give_credit(m, fetching)
        return fetching

    def _give_credit(self, m: Module, leaving: Value) -> None:
        """Count the free places."""
        freed = pulses(m, "freed", leaving, 1)[-1]
        m.d.comb += self.has_room.eq(self._counter(m, "free", self._depth - 2, freed, self.reserve))

    def _counter(self, m: Module, name: str, start: int, up: Value, down: Value) -> Value:
        """An up-down counter, whose sign bit is its flag."""
        counter = Signal(signed((self._depth - 1).bit_length() + 1), name=name, init=start)
        with m.If(up != down):  # `down` may come late in the clock, so it is only part of the enable
            m.d.sync += counter.eq(counter + Mux(up, 1, -1))
        return ~counter[-1]

    def _store(self, m: Module, advance: Value, fetching: Value) -> None:
        """The memories, and their pointers. A word is read only after it is written."""
        tail, head = counted(m, "tail", self.write, self._depth), counted(m, "head", fetching, self._depth)
        slices = zip(split(self.data, self._slice_bits), split(self.o.payload, self._slice_bits), strict=True)
        for number, (given, taken) in enumerate(slices):
            memory = Memory(shape=len(given), depth=self._depth, init=[], attrs={"no_rw_check": 1})
            m.submodules[f"slice{number}"] = memory
            store, fetch = memory.write_port(), memory.read_port()
            m.d.comb += [store.en.eq(self.write), store.addr.eq(tail), store.data.eq(given)]
            m.d.comb += [fetch.en.eq(advance), fetch.addr.eq(head), taken.eq(fetch.data)]
        with m.If(advance):
            m.d.sync += self.o.valid.eq(fetching)


class RegisteredRamQueue(RamQueue):
    """A FIFO with credit-based flow control, for a block RAM that is too slow without its output register. Latency 5.

    `reserve` may come a clock after `has_room` was seen.
    """

    def elaborate(self, platform: object) -> Module:
        """The words."""
        m = Module()
        m.submodules.words = words = PipelinedQueue(self._shape, self._depth)
        m.d.comb += [words.write.eq(self.write), words.data.eq(self.data)]
        wiring.connect(m, words.o, wiring.flipped(self.o))
        self._give_credit(m, self.o.valid & self.o.ready)
        return m


class ShiftQueue(Queue):
    """A short FIFO in a shift register, with credit-based flow control. Only `restart` empties it. Latency 2."""

    def __init__(self, width: int, depth: int) -> None:
        """`depth` is a power of two."""
        super().__init__(width, depth, {"restart": In(1), **CREDIT})

    def elaborate(self, platform: object) -> Module:
        """Words shift in, and a counter points at the oldest."""
        m = Module()
        words = Signal(self._depth * len(self.data), reset_less=True)
        with m.If(self.write):
            m.d.sync += words.eq(Cat(self.data, words))
        oldest = Signal(self._depth.bit_length(), reset_less=True)  # all ones while it is empty
        spare = Signal(self._depth.bit_length(), reset_less=True)  # less one, and so all ones while there is none
        moving = wire(m, "moving", self.o.ready | ~self.o.valid)
        popped = wire(m, "popped", moving & ~oldest[-1])
        self._count(m, oldest, -1, self.write, popped)
        self._count(m, spare, self._depth - 1, popped, self.reserve)
        with m.If(moving):
            m.d.sync += [self.o.valid.eq(popped), self.o.payload.eq(choose(oldest[:-1], split(words, len(self.data))))]
        with m.If(self.restart):
            m.d.sync += self.o.valid.eq(0)
        m.d.comb += self.has_room.eq(~spare[-1])
        return m

    def _count(self, m: Module, count: Signal, start: int, up: Value, down: Value) -> None:
        """Up-down counters, in gates and without a carry chain."""
        toggled = count ^ down.replicate(len(count))
        with m.If(self.restart):
            m.d.sync += count.eq(start)
        with m.Elif(up != down):
            m.d.sync += count.eq(Cat(bit ^ (toggled[:i].all() if i else Const(1)) for i, bit in enumerate(count)))
