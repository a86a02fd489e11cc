"""The ring architecture, put together."""

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import wiring

from treeldpc.hdl.lib.logic import delayed
from treeldpc.hdl.lib.words import Engine

from .backlog import Backlog
from .datapath import Datapath
from .geometry import READ, Geometry
from .loader import Loader, Preloader
from .loops import Place
from .probes import probes
from .results import Results, notice, outlet_places
from .sequencer import Sequencer
from .shifters import BankLoader, IndexedLoader
from .snapshot import Snapshot
from .stretches import copied_places
from .verdict import Verdict


def _loader(geometry: Geometry) -> Loader:
    if geometry.banks:
        return BankLoader(geometry, geometry.banks)
    return Preloader(geometry) if geometry.is_preloaded else IndexedLoader(geometry)


class RingEngine(Engine):
    """Posteriors go round loops, past check units at fixed places. While frames are decoded, the next comes in and
    earlier ones go out."""

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        self._loader = _loader(geometry)
        super().__init__(geometry.arithmetic.llr_bits, self._loader.width, geometry.shape.beat)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry = self._geometry
        tested = probes(geometry.loops, geometry.pipeline.sweep)
        places = copied_places(geometry, [*outlet_places(geometry), *(at for probe in tested for at in probe.taps)])
        m.submodules.loader = loader = self._loader
        m.submodules.sequencer = sequencer = Sequencer(geometry)
        m.submodules.datapath = datapath = Datapath(geometry, places)
        m.submodules.snapshot = snapshot = Snapshot(geometry, places)
        m.submodules.verdict = verdict = Verdict(geometry, places, tested)
        m.submodules.results = results = Results(geometry)

        wiring.connect(m, wiring.flipped(self.llrs), loader.i)
        wiring.connect(m, results.o, wiring.flipped(self.bits))
        stopped, bits = self._stopped(m, sequencer, snapshot, places)
        outlets = dict(zip(places, bits, strict=True))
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
            snapshot.scrub.eq(sequencer.controls.scrub),
            verdict.bits.eq(snapshot.bits),
            verdict.angle.eq(sequencer.controls.angle),
            verdict.capture.eq(sequencer.capture),
            results.reserve.eq(sequencer.start),
            results.notice.eq(stopped),
            results.bits.eq(Cat(outlets[place] for place in outlet_places(geometry))),
        ]
        return m

    def _stopped(self, m: Module, sequencer: Sequencer, snapshot: Snapshot, places: list[Place]) -> tuple[Value, Value]:
        """The notice of a frame that has stopped, and the bits that then turn: the snapshot's, or the backlog's."""
        geometry = self._geometry
        stopped = Signal(notice(geometry))
        m.d.comb += [
            stopped.given.eq(sequencer.stopped),
            stopped.slot.eq(sequencer.slot),
            stopped.status.eq(sequencer.status),
        ]
        if geometry.turns == 1:
            m.d.comb += stopped.angle.eq(delayed(m, "angle", sequencer.controls.angle, READ))
            return stopped, snapshot.bits
        wait = geometry.verdict_stage - geometry.landing_stage
        m.submodules.backlog = backlog = Backlog(geometry, places)
        m.d.comb += [
            stopped.angle.eq(delayed(m, "angle", sequencer.controls.angle, READ + 1 + wait)),
            backlog.i.eq(stopped),
            backlog.decided.eq(delayed(m, "decided", snapshot.bits, wait)),
        ]
        return backlog.o, backlog.bits
