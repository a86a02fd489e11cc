"""The ring architecture, put together."""

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import wiring

from treeldpc.hdl.lib.logic import delayed, split
from treeldpc.hdl.lib.words import Engine

from ..layout.loops import Place
from ..layout.probes import probes
from ..ring import Ring
from ..timing.timetable import READ
from .datapath import Datapath
from .result_queue import ResultQueue, notice
from .sequencer import Sequencer
from .snapshot import Snapshot
from .stop_test import StopTest
from .stopped_frames import StoppedFrames


class RingEngine(Engine):
    """Posteriors go round loops, past check units at fixed places. While frames are decoded, the next comes in and
    earlier ones go out."""

    def __init__(self, ring: Ring) -> None:
        self._ring = ring
        super().__init__(ring.loader.bits, ring.loader.width, ring.beat, result_bits=ring.timetable.decision_bits)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        ring, timetable = self._ring, self._ring.timetable
        tested = probes(timetable.loops, timetable.pipeline.sweep, timetable.arithmetic.field)
        places = ring.posteriors.copied([*ring.outlet_places, *(at for probe in tested for at in probe.taps)])
        m.submodules.loader = loader = ring.loader.component()
        m.submodules.sequencer = sequencer = Sequencer(timetable)
        m.submodules.datapath = datapath = Datapath(ring.posteriors, places)
        m.submodules.snapshot = snapshot = Snapshot(ring.posteriors, places)
        m.submodules.verdict = verdict = StopTest(timetable, places, tested)
        m.submodules.results = results = ResultQueue(ring)

        wiring.connect(m, wiring.flipped(self.llrs), loader.i)
        wiring.connect(m, results.o, wiring.flipped(self.bits))
        stopped, bits = self._stopped(m, sequencer, snapshot, places)
        outlets = dict(zip(places, split(bits, timetable.decision_bits), strict=True))
        m.d.comb += [
            sequencer.may_start.eq(loader.waiting & results.has_room),
            sequencer.request.eq(loader.request),
            sequencer.go.eq(loader.go),
            sequencer.clean.eq(verdict.clean),
            loader.start.eq(sequencer.start),
            datapath.llrs.eq(loader.llrs),
            datapath.absent.eq(loader.absent),
            datapath.load.eq(loader.load),
            datapath.controls.eq(sequencer.controls),
            snapshot.signs.eq(datapath.signs),
            snapshot.capture.eq(sequencer.capture),
            verdict.bits.eq(snapshot.bits),
            verdict.angle.eq(sequencer.controls.angle),
            verdict.capture.eq(sequencer.capture),
            results.reserve.eq(sequencer.start),
            results.notice.eq(stopped),
            results.bits.eq(Cat(outlets[place] for place in ring.outlet_places)),
        ]
        return m

    def _stopped(self, m: Module, sequencer: Sequencer, snapshot: Snapshot, places: list[Place]) -> tuple[Value, Value]:
        """The notice of a frame that has stopped, and the bits that then turn: the snapshot's, or those that waited."""
        timetable = self._ring.timetable
        stopped = Signal(notice(timetable))
        m.d.comb += [
            stopped.given.eq(sequencer.stopped),
            stopped.slot.eq(sequencer.slot),
            stopped.status.eq(sequencer.status),
        ]
        decided = READ + timetable.decision_stage - timetable.landing_stage  # clocks from an angle to its decisions
        if timetable.turns == 1:
            m.d.comb += stopped.angle.eq(delayed(m, "angle", sequencer.controls.angle, decided))
            return stopped, snapshot.bits
        wait = timetable.verdict_stage - timetable.decision_stage
        m.submodules.backlog = backlog = StoppedFrames(timetable, places)
        m.d.comb += [
            stopped.angle.eq(delayed(m, "angle", sequencer.controls.angle, decided + 1 + wait)),
            backlog.i.eq(stopped),
            backlog.decided.eq(delayed(m, "decided", snapshot.bits, wait)),
        ]
        return backlog.o, backlog.bits
