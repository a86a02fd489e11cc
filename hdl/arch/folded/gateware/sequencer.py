"""The life of a frame: load, iterate until a test ends it, and unload while the next one loads."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.lib.logic import delayed, register, successor, wire
from treeldpc.hdl.lib.words import REQUEST, STATUS

from ..pipeline import Pipeline
from ..sizes import PLANES, Sizes, paged_latency


class Sequencer(wiring.Component):
    """All control that lanes and banks share. `step` is the program's address, and counts only while `running`.

    Iteration i is tested while iteration i + 1 lands, so a frame of i iterations takes i + 1 periods, and
    `frame_overhead` clocks more.
    """

    def __init__(self, sizes: Sizes, pipeline: Pipeline, period: int) -> None:
        self._sizes, self._pipeline, self._period = sizes, pipeline, period
        self._lead = paged_latency(period)  # of `step` over the pipeline's time 0
        loading = {
            "offered": In(1),
            "offered_last": In(1),
            "request": In(REQUEST),
            "loading": Out(1),
            "load_address": Out(sizes.address_bits),
            "has_room": In(1),
            "start": Out(1),
        }
        iterating = {
            "running": Out(1),
            "step": Out(range(period)),
            "store_address": Out(range(period)),
            "no_messages": Out(1),
            "clear": Out(1),
            "rewind": Out(1),
            "write": Out(1),
            "plane": Out(PLANES, init=1),
            "parities_end": Out(1),
            "unsatisfied": In(1),
        }
        unloading = {
            "unload_address": Out(sizes.address_bits),
            "unloaded": Out(1),
            "unloaded_index": Out(sizes.address_bits),
            "unloaded_last": Out(1),
            "status": Out(STATUS),
        }
        super().__init__(loading | iterating | unloading)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        pipeline = self._pipeline
        request = self._load(m)
        self._count_steps(m)
        before = self._ticks(m, pipeline.fetch, pipeline.parity + 2)
        stop = self._judge(m, request, before[pipeline.parity + 2])
        self._unload(m, stop)

        landing = Signal()
        m.d.comb += self.parities_end.eq(before[pipeline.parity])
        m.d.sync += [
            self.running.eq(self.start | (self.running & ~stop)),
            self.rewind.eq(~self.running | (self.rewind & ~before[pipeline.fetch])),
            landing.eq(~stop & (landing | before[pipeline.write - 1])),
            self.write.eq(self.loading | (landing & ~stop)),
        ]
        # By the time of a verdict the planes have turned once more; turning them back shows the tested one.
        with m.If(stop):
            m.d.sync += self.plane.eq(self.plane.rotate_right(1))
        with m.Elif(before[pipeline.write]):
            m.d.sync += self.plane.eq(self.plane.rotate_left(1))
        return m

    def _load(self, m: Module) -> Signal:
        """Loading begins with unloading, which never stalls and so stays ahead. Returns the frame's request."""
        loaded = Signal()
        request = Signal(REQUEST, reset_less=True)
        ends = wire(m, "ends", self.loading & self.offered & self.offered_last)
        m.d.comb += self.start.eq(loaded & self.has_room)
        m.d.sync += [
            self.loading.eq(~self.running & ~loaded & ~ends),
            self.load_address.eq(Mux(self.loading, self.load_address + self.offered, 0)),
            loaded.eq(ends | (loaded & ~self.has_room)),
        ]
        with m.If(self.loading):
            m.d.sync += request.eq(self.request)
        return request

    def _count_steps(self, m: Module) -> None:
        """A message is read at whatever address `step` has then, and is stored at the same one."""
        pipeline, period = self._pipeline, self._period
        first_store = (pipeline.subtract - self._lead - pipeline.answer) % period
        first_pass = Signal()
        m.d.sync += [
            self.step.eq(Mux(self.running, successor(self.step, period), 0)),
            self.store_address.eq(Mux(self.running, successor(self.store_address, period), first_store)),
            first_pass.eq(~self.running | (first_pass & (self.step != period - 1))),
        ]
        m.d.comb += [
            self.no_messages.eq(delayed(m, "first_pass", first_pass, pipeline.subtract)),
            self.clear.eq(delayed(m, "resting", ~self.running, self._lead + pipeline.compare)),
        ]

    def _ticks(self, m: Module, first: int, last: int) -> dict[int, Value]:
        """For each time of the pipeline, a pulse in the clock before each iteration's first edges get there."""
        ticks: dict[int, Value] = {}
        tick = self.step == first - 2 + self._lead
        for time in range(first, last + 1):
            tick = ticks[time] = _flag(m, f"before_{time}", tick & self.running)
        return ticks

    def _judge(self, m: Module, request: Signal, verdict: Value) -> Value:
        """The first `verdict` comes before any landing, and the second has tested nothing. Returns the stop pulse."""
        verdicts = Signal(2)
        failed = Signal()
        begun = wire(m, "begun", self.status.iterations + 1, len(self.status.iterations))
        at_limit = register(m, "at_limit", begun == request.limit)
        passed = wire(m, "passed", ~failed & ~self.unsatisfied)
        m.d.sync += failed.eq(~verdict & ~passed)
        with m.If(verdict):
            m.d.sync += [
                verdicts.eq(Cat(1, verdicts)),
                self.status.iterations.eq(Mux(verdicts[-1], begun, 0)),
                self.status.converged.eq(passed),
                self.status.bad_length.eq(request.bad_length),
            ]
        with m.If(~self.running):
            m.d.sync += verdicts.eq(0)
        return _flag(m, "stop", verdict & verdicts[-1] & (at_limit | (passed & ~request.keep_going)))

    def _unload(self, m: Module, stop: Value) -> None:
        unloading = Signal()
        stopped = _flag(m, "stopped", stop)
        last = wire(m, "last", unloading & (self.unload_address == self._sizes.words - 1))
        m.d.sync += [
            unloading.eq(stopped | (unloading & ~last)),
            self.unload_address.eq(Mux(unloading, self.unload_address + 1, 0)),
        ]
        latency = self._sizes.unloading
        flags: Value = Cat(unloading, last)
        for clock in range(latency):
            flags = _flag(m, f"unloading_{clock + 1}", flags)
        m.d.comb += [
            Cat(self.unloaded, self.unloaded_last).eq(flags),
            self.unloaded_index.eq(delayed(m, "unload_address", self.unload_address, latency)),
        ]


def _flag(m: Module, name: str, value: Value) -> Signal:
    """`value` one clock later, in a register that a reset clears."""
    flag = Signal(len(value), name=name)
    m.d.sync += flag.eq(value)
    return flag
