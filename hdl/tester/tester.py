"""The error-rate tester, put together."""

from amaranth import Cat, Module, Mux, ResetSignal, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..blueprint import Blueprint
from ..core.picker import Picker
from ..lib.counters import position, pulses
from ..lib.logic import register, successor
from ..lib.queues import Queue, RamQueue, RegisteredRamQueue
from .checker import Checker, status_of
from .counters import Counters, counts_of
from .failures import Failures
from .limits import SLICE_BITS, Sizes, is_registered, kept_failures
from .source import SETUP, Source


class Tester(wiring.Component):
    """Offers the decoder LLRs as fast as it can use them, and takes a word of bits every clock, while `running`.

    It stops taking results when `run` falls or a limit is reached; `counts`, `done` and `record` are then still and
    exact once `settled` is high. Nothing is lost by a pause. A reset must last three clocks.
    """

    def __init__(self, blueprint: Blueprint) -> None:
        self._blueprint, self._sizes, beat = blueprint, Sizes.of(blueprint), blueprint.shape.beat
        self._source = Source(blueprint.design, beat, self._sizes)
        self._checker = Checker(blueprint)
        self._failures = Failures(kept_failures(blueprint.design.code.n), blueprint.output_beats, beat)
        llrs = data.StructLayout({"data": len(self._source.llrs), "last": 1})
        control = {"setup": In(SETUP), "run": In(1)}
        counts, status = counts_of(self._checker.verdict.shape()), status_of(blueprint)
        state = {"running": Out(1), "settled": Out(1), "done": Out(1), "counts": Out(counts)}
        decoder = {"llrs": Out(stream.Signature(llrs)), "took": In(1), "bits": In(beat), "status": In(status)}
        super().__init__({**control, **state, **decoder, "record": Out(len(self._failures.record))})

    def elaborate(self, platform: object) -> Module:
        """The source fills a queue of LLRs for the decoder, and the checker compares its results with what was sent."""
        m = Module()
        m.submodules.source = source = self._source
        m.submodules.llrs = llrs = self._queue(self.llrs.payload.shape().size, self._sizes.llr_queue)
        m.submodules.sent = sent = self._queue(self._blueprint.shape.beat, self._sizes.sent_queue)
        m.submodules.checker = checker = self._checker

        wiring.connect(m, wiring.flipped(self.setup), source.setup)
        go = self.running & llrs.has_room & sent.has_room
        if source.interval > 1:
            phase = Signal(range(source.interval))
            m.d.sync += phase.eq(successor(phase, source.interval))
            go &= register(m, "on_the_beat", phase == 0)
        if source.works_ahead:
            go &= source.has_word
            m.d.comb += [source.run.eq(self.running), source.take.eq(go)]
        m.d.sync += [source.go.eq(go), checker.valid.eq(self.took)]
        self._remember(m, sent)
        m.d.comb += [
            llrs.reserve.eq(source.go),
            llrs.write.eq(source.valid),
            llrs.data.eq(Cat(source.llrs, source.last)),
            source.clear.eq(ResetSignal()),
            self.llrs.payload.eq(llrs.o.payload),
            self.llrs.valid.eq(llrs.o.valid),
            llrs.o.ready.eq(self.llrs.ready),
            checker.bits.eq(register(m, "decoded", self.bits)),
            checker.status.eq(register(m, "decoded_status", self.status)),
            checker.sent.eq(sent.o.payload),
            sent.o.ready.eq(checker.valid),
        ]
        self._keep_score(m)
        return m

    def _queue(self, width: int, depth: int) -> RamQueue:
        kind = RegisteredRamQueue if is_registered(self._blueprint, depth) else RamQueue
        return kind(width, depth, SLICE_BITS)

    def _remember(self, m: Module, sent: Queue) -> None:
        """Queues what the decoder should give for each frame."""
        blueprint, source = self._blueprint, self._source
        n, columns = blueprint.design.code.n, blueprint.output_columns
        m.d.comb += [sent.reserve.eq(source.go), sent.write.eq(source.valid), sent.data.eq(source.sent)]
        if len(columns) == n:
            return
        if blueprint.beats == 1:
            m.d.comb += sent.data.eq(Cat(source.sent[column] for column in columns.tolist()))
            return
        m.submodules.picker = picker = Picker(n, columns, blueprint.shape.beat, data.StructLayout({}))
        index, last = position(m, "asked", source.go, blueprint.beats)
        promising = Signal(init=1)  # room for the message is claimed with a frame's first words
        with m.If(source.go):
            m.d.sync += promising.eq(last | (promising & (index != blueprint.output_beats - 1)))
        m.d.comb += [
            picker.i.valid.eq(source.valid),
            picker.i.p.data.eq(source.sent),
            picker.i.p.last.eq(source.last),
            picker.o.ready.eq(1),
            sent.reserve.eq(source.go & promising),
            sent.write.eq(pulses(m, "picked", picker.o.valid, 1)[-1]),
            sent.data.eq(register(m, "message", picker.o.p.data)),
        ]

    def _keep_score(self, m: Module) -> None:
        """The counters, and the store of failed frames."""
        checker, setup = self._checker, self.setup
        m.submodules.counters = counters = Counters(checker.verdict.shape())
        m.submodules.failures = failures = self._failures
        m.d.comb += [
            counters.ended.eq(checker.ended),
            counters.verdict.eq(checker.verdict),
            counters.load.eq(setup.limits),
            counters.data.eq(setup.data),
            failures.valid.eq(checker.word_valid),
            failures.word.eq(checker.word),
            failures.failed.eq(checker.verdict.failed),
            failures.status.eq(checker.verdict.status),
            failures.stamp.eq(counters.stamp),
            self.counts.eq(counters.counts),
            self.done.eq(counters.done),
            self.record.eq(failures.record),
        ]
        with m.If(setup.select):
            m.d.sync += failures.selection.eq(Cat(setup.data, failures.selection))

        draining = 3 + checker.latency + counters.latency  # from `running` through the decoder's `ready` to `counts`
        quiet = Signal(draining.bit_length() + 1)
        m.d.comb += self.settled.eq(quiet[-1])
        m.d.sync += [self.running.eq(self.run & ~self.done), quiet.eq(Mux(self.running, 0, quiet + ~self.settled))]
