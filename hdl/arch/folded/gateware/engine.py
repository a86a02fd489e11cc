"""Banks, lanes and the networks between them, driven by the program."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring

from treeldpc.golden import Arithmetic
from treeldpc.hdl.blueprint import Extras, Shape
from treeldpc.hdl.core.frame_queue import FrameQueue
from treeldpc.hdl.core.symbols import modular_sum
from treeldpc.hdl.lib.delay_lines import delay_line
from treeldpc.hdl.lib.logic import register, split, unless
from treeldpc.hdl.lib.ram import Write
from treeldpc.hdl.lib.words import Engine
from treeldpc.hdl.sizing.numbers import input_bits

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
from .targets import TARGET_LATENCY, Targets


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

    def __init__(self, timetable: Timetable, arithmetic: Arithmetic, shape: Shape, extras: Extras) -> None:
        lanes = shape.lanes
        self._timetable = timetable
        self._sizes = sizes = Sizes.of(timetable.code, arithmetic, lanes, extras)
        self._buffered = is_buffered(shape)
        self._sequencer = Sequencer(sizes, timetable.pipeline, timetable.period)
        self._banks = [Bank(sizes) for _ in range(lanes)]
        self._lanes = [Lane(sizes, timetable.pipeline.results) for _ in range(lanes)]
        self._targets = Targets(timetable.code, sizes, shape.beat) if extras.syndrome else None
        syndrome = 8 * shape.beat * extras.syndrome
        super().__init__(input_bits(arithmetic), lanes, lanes, result_bits=sizes.result_bits, syndrome_width=syndrome)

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
        route = delay_line(m, "route", instruction.route.as_value(), pipeline.route_delay, block=True)
        landing = _Route(m, "landing", instruction.route.shape()(route), pipeline.route_delay)

        closing = _Timed(m, "closing", instruction.closing, 0)
        old = _Timed(m, "old", self._messages(m), pipeline.subtract)
        self._read(m, reading, closing, old)
        again = self._remember(m, closing, self._aim(m, instruction.rows), old)
        self._land(m, landing)
        self._test(m, landing, *again)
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

    def _aim(self, m: Module, rows: Value) -> _Timed:
        """Each lane's bit of the syndrome. Without one, that is no bits at all."""
        if not (targets := self._targets):
            return _Timed(m, "targets", Cat(), 0)
        m.submodules.targets = targets
        wiring.connect(m, wiring.flipped(self.syndrome), targets.i)
        bits = _Timed(m, "targets", targets.targets, TARGET_LATENCY)
        m.d.comb += [
            targets.running.eq(self._sequencer.running),
            targets.start.eq(self._sequencer.start),
            targets.rows.eq(rows),
            _each(self._lanes, "target").eq(bits.at(self._timetable.pipeline.compare)),
        ]
        return bits

    def _remember(self, m: Module, closing: _Timed, targets: _Timed, old: _Timed) -> tuple[_Timed, _Timed]:
        """Show the lanes each edge again once its check is finished. Returns `closing` and `targets` from then on."""
        pipeline = self._timetable.pipeline
        clocks, sent = pipeline.notes_delay, pipeline.fetch - pipeline.notes_delay
        notes = Cat(closing.at(sent), _each(self._lanes, "seen"), old.at(pipeline.answer - clocks), targets.at(sent))
        ports = Cat(_each(self._lanes, name) for name in ("closing_again", "seen_again", "old_again"))
        again = delay_line(m, "notes", notes, clocks, block=True)
        m.d.comb += ports.eq(again)
        closing = _Timed(m, "closing_again", _each(self._lanes, "closing_again"), pipeline.fetch)
        return closing, _Timed(m, "targets_again", again[len(ports) :], pipeline.fetch)

    def _land(self, m: Module, route: _Route) -> None:
        pipeline = self._timetable.pipeline
        changes = backward(m, "change", [lane.change for lane in self._lanes], route.controls(pipeline.write - 1, -1))
        m.d.comb += [
            _each(self._banks, "land_address").eq(route.addresses.at(pipeline.reread)),
            _each(self._banks, "change").eq(Cat(changes)),
        ]

    def _test(self, m: Module, route: _Route, closing: _Timed, targets: _Timed) -> None:
        """Each lane sums decisions from check to check. The first check that fails leaves its sum odd at its end."""
        pipeline, sequencer, size = self._timetable.pipeline, self._sequencer, self._sizes.decision_bits
        controls = route.controls(pipeline.parity - pipeline.crossing, 1)
        decisions = forward(m, "decision", [bank.decision for bank in self._banks], controls)
        busy, ends = route.busy.at(pipeline.parity), closing.at(pipeline.parity)
        sums = Signal(len(decisions) * size, reset_less=True)
        if pipeline.field == 2:
            following = odd = sums ^ (Cat(decisions) & busy)
            if self._targets:
                following = odd = odd ^ (targets.at(pipeline.parity) & ends)
        else:
            terms = zip(split(sums, size), map(unless, ~busy, decisions), strict=True)
            totals = [modular_sum(m, so_far, symbol, pipeline.field) for so_far, symbol in terms]
            following, odd = Cat(totals), Cat(total.any() for total in totals)
        m.d.sync += sums.eq(Mux(sequencer.parities_end, 0, following))
        failing = register(m, "failing", odd & ends).any()
        unsatisfied = failing | self._targets.unreachable if self._targets else failing
        m.d.comb += sequencer.unsatisfied.eq(register(m, "unsatisfied", unsatisfied))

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
        m.submodules.results = queue = FrameQueue(SLOTS, self._sizes.words, len(self.bits.p.data))
        wiring.connect(m, queue.o, wiring.flipped(self.bits))
        m.d.sync += queue.slot.eq(queue.slot + queue.commit)
        m.d.comb += [
            sequencer.has_room.eq(queue.has_room),
            queue.reserve.eq(sequencer.start),
            queue.write.eq(sequencer.unloaded),
            queue.commit.eq(sequencer.unloaded_last),
            queue.index.eq(sequencer.unloaded_index),
            queue.data.eq(_each(self._banks, "soft" if self._sizes.extras.soft else "decision")),
            queue.status.eq(sequencer.status),
        ]
        if self._targets:
            bad_length = Signal(reset_less=True)  # it must last until the frame is unloaded
            with m.If(sequencer.parities_end):
                m.d.sync += bad_length.eq(self._targets.bad_length)
            m.d.comb += [
                sequencer.has_room.eq(queue.has_room & self._targets.whole),
                queue.status.bad_length.eq(bad_length),
            ]


_BANK_CONTROLS = ("running", "write", "plane", "load_address", "unload_address")


def _each(units: list[Bank] | list[Lane], port: str) -> Value:
    """One port of every unit, side by side."""
    return Cat(getattr(unit, port) for unit in units)
