"""Banks, lanes and the networks between them, driven by the program."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring

from treeldpc.golden import Arithmetic
from treeldpc.hdl.blueprint import Shape
from treeldpc.hdl.core.frame_queue import FrameQueue
from treeldpc.hdl.lib.delay_lines import delay_line
from treeldpc.hdl.lib.logic import register
from treeldpc.hdl.lib.ram import Write
from treeldpc.hdl.lib.words import Engine

from ..program import program
from ..sizes import SLOTS, Sizes, is_buffered
from ..timetable import Timetable
from ..waksman import switches
from .bank import Bank
from .by_step import by_step
from .inlet import buffered
from .lane import Lane
from .network import backward, forward
from .sequencer import Sequencer


class _Timed:
    """A value that is valid at one time of the pipeline, and its copies at later ones."""

    def __init__(self, m: Module, name: str, value: Value, time: int) -> None:
        self._m, self._name, self._time, self._copies = m, name, time, [Value.cast(value)]

    def at(self, time: int) -> Value:
        assert time >= self._time
        while len(self._copies) <= time - self._time:
            self._copies.append(register(self._m, f"{self._name}_at{self._time + len(self._copies)}", self._copies[-1]))
        return self._copies[time - self._time]


class _Route:
    """The fields of `Sizes.route`, each at any later time."""

    def __init__(self, m: Module, name: str, route: data.View, time: int) -> None:
        self._switches = switches(len(route.busy))
        self._swaps = _Timed(m, f"{name}_swaps", route.swaps, time)
        self.addresses = _Timed(m, f"{name}_addresses", route.addresses, time)
        self.busy = _Timed(m, f"{name}_busy", route.busy, time)

    def controls(self, first_stage: int, direction: int) -> list[Value]:
        """The settings of a network whose stage 0 works at time `first_stage`."""
        times = (first_stage + direction * switch.stage for switch in self._switches)
        return [self._swaps.at(time)[index] for index, time in enumerate(times)]


class FoldedEngine(Engine):
    """Layered min-sum on up to `lanes` edges a clock, one frame at a time. `Sequencer` gives the clocks a frame.

    Every edge passes twice: to be read, and a fixed time later to land. Delay lines carry what the second pass needs.
    """

    def __init__(self, timetable: Timetable, arithmetic: Arithmetic, shape: Shape) -> None:
        lanes = shape.lanes
        self._timetable = timetable
        self._sizes = sizes = Sizes.of(timetable.code, arithmetic, lanes)
        self._buffered = is_buffered(shape)
        self._sequencer = Sequencer(sizes, timetable.pipeline, timetable.period)
        self._banks = [Bank(sizes) for _ in range(lanes)]
        self._lanes = [Lane(sizes, timetable.pipeline.results) for _ in range(lanes)]
        super().__init__(arithmetic.llr_bits, lanes, lanes)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        timetable, sizes, pipeline = self._timetable, self._sizes, self._timetable.pipeline
        m.submodules.sequencer = sequencer = self._sequencer
        for index, (bank, lane) in enumerate(zip(self._banks, self._lanes, strict=True)):
            m.submodules[f"bank{index}"], m.submodules[f"lane{index}"] = bank, lane
            m.d.comb += [getattr(bank, name).eq(getattr(sequencer, name)) for name in _BANK_CONTROLS]
            m.d.comb += [lane.clear.eq(sequencer.clear), lane.rewind.eq(sequencer.rewind)]

        layout = data.StructLayout(sizes.instruction | {"route": data.StructLayout(sizes.route)})
        instruction = layout(
            by_step(m, "program", timetable.period, layout.size, sequencer.step, program(timetable, sizes), Const(0))
        )
        reading = _Route(m, "reading", instruction.route, 0)
        again = delay_line(m, "route", instruction.route.as_value(), pipeline.route_delay, block=True)
        landing = _Route(m, "landing", instruction.route.shape()(again), pipeline.route_delay)

        closing = _Timed(m, "closing", instruction.closing, 0)
        old = _Timed(m, "old", self._messages(m), pipeline.subtract)
        self._read(m, reading, closing, old)
        closing_again = self._remember(m, closing, old)
        self._land(m, landing)
        self._test(m, landing, closing_again)
        self._load(m)
        self._unload(m)
        return m

    def _messages(self, m: Module) -> Value:
        """Each edge's latest message, in the order of the program."""
        sequencer, new = self._sequencer, _each(self._lanes, "message")
        write = Write(sequencer.store_address, new)
        return by_step(m, "messages", self._timetable.period, len(new), sequencer.step, write, sequencer.no_messages)

    def _read(self, m: Module, route: _Route, closing: _Timed, old: _Timed) -> None:
        pipeline = self._timetable.pipeline
        controls = route.controls(pipeline.subtract - pipeline.crossing, 1)
        posteriors = forward(m, "posterior", [bank.posterior for bank in self._banks], controls)
        m.d.comb += [
            _each(self._banks, "read_address").eq(route.addresses.at(0)),
            _each(self._lanes, "posterior").eq(Cat(posteriors)),
            _each(self._lanes, "old").eq(old.at(pipeline.subtract)),
            _each(self._lanes, "busy").eq(route.busy.at(pipeline.compare)),
            _each(self._lanes, "closing").eq(closing.at(pipeline.compare)),
        ]

    def _remember(self, m: Module, closing: _Timed, old: _Timed) -> _Timed:
        """Show the lanes each edge again once its check is finished."""
        pipeline = self._timetable.pipeline
        clocks = pipeline.notes_delay
        notes = Cat(closing.at(pipeline.fetch - clocks), _each(self._lanes, "seen"), old.at(pipeline.answer - clocks))
        ports = Cat(_each(self._lanes, name) for name in ("closing_again", "seen_again", "old_again"))
        m.d.comb += ports.eq(delay_line(m, "notes", notes, clocks, block=True))
        return _Timed(m, "closing_again", _each(self._lanes, "closing_again"), pipeline.fetch)

    def _land(self, m: Module, route: _Route) -> None:
        pipeline = self._timetable.pipeline
        changes = backward(m, "change", [lane.change for lane in self._lanes], route.controls(pipeline.write - 1, -1))
        m.d.comb += [
            _each(self._banks, "land_address").eq(route.addresses.at(pipeline.reread)),
            _each(self._banks, "change").eq(Cat(changes)),
        ]

    def _test(self, m: Module, route: _Route, closing: _Timed) -> None:
        """Each lane sums decisions from check to check. The first check that fails leaves its sum odd at its end."""
        pipeline, sequencer = self._timetable.pipeline, self._sequencer
        controls = route.controls(pipeline.parity - pipeline.crossing, 1)
        decisions = Cat(forward(m, "decision", [bank.decision for bank in self._banks], controls))
        sums = Signal(len(decisions), reset_less=True)
        odd = sums ^ (decisions & route.busy.at(pipeline.parity))
        m.d.sync += sums.eq(Mux(sequencer.parities_end, 0, odd))
        failing = register(m, "failing", odd & closing.at(pipeline.parity))
        m.d.comb += sequencer.unsatisfied.eq(register(m, "unsatisfied", failing.any()))

    def _load(self, m: Module) -> None:
        sequencer = self._sequencer
        llrs = buffered(m, self.llrs, self._sizes.words) if self._buffered else self.llrs
        m.d.comb += [
            _each(self._banks, "llr").eq(llrs.p.data),
            sequencer.offered.eq(llrs.valid),
            sequencer.offered_last.eq(llrs.p.last),
            sequencer.request.eq(Value.cast(llrs.p.tag)),
            llrs.ready.eq(sequencer.loading),
        ]

    def _unload(self, m: Module) -> None:
        sequencer = self._sequencer
        m.submodules.results = queue = FrameQueue(SLOTS, self._sizes.words, self._sizes.lanes)
        wiring.connect(m, queue.o, wiring.flipped(self.bits))
        m.d.sync += queue.slot.eq(queue.slot + queue.commit)
        m.d.comb += [
            sequencer.has_room.eq(queue.has_room),
            queue.reserve.eq(sequencer.start),
            queue.write.eq(sequencer.unloaded),
            queue.commit.eq(sequencer.unloaded_last),
            queue.index.eq(sequencer.unloaded_index),
            queue.data.eq(_each(self._banks, "decision")),
            queue.status.eq(sequencer.status),
        ]


_BANK_CONTROLS = ("running", "write", "plane", "load_address", "unload_address")


def _each(units: list[Bank] | list[Lane], port: str) -> Value:
    """One port of every unit, side by side."""
    return Cat(getattr(unit, port) for unit in units)
