"""The life of a frame: gather, load, iterate until a test ends it, and leave while the next one loads."""

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import data, wiring

from treeldpc.hdl.lib.by_code import by_code
from treeldpc.hdl.lib.logic import register, wire
from treeldpc.hdl.lib.words import Engine

from ..contents import Contents
from .datapath import Datapath, Load
from .inlet import Inlet
from .outlet import Outlet
from .sequencer import Choice, sequence
from .signals import countdown, counter, later, less_by
from .tickets import choice_of


class BlockEngine(Engine):
    """Layered min-sum on a slice of a circulant a clock, one frame at a time.

    Iteration i is tested while iteration i + 1 lands, so a frame of i iterations takes i + 1 periods.
    """

    def __init__(self, contents: Contents, request: data.Layout) -> None:
        self._contents, self._sizes, self._request = contents, contents.sizes, request
        sizes = contents.sizes
        super().__init__(
            sizes.arithmetic.llr_bits,
            sizes.width,
            sizes.width,
            result_bits=sizes.output_bits,
            syndrome_width=8 * sizes.shape.beat * sizes.extras.syndrome,
            request=request,
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sizes, contents = self._sizes, self._contents
        m.submodules.inlet = inlet = Inlet(sizes, self._request)
        m.submodules.outlet = outlet = Outlet(sizes, self._request)
        wiring.connect(m, wiring.flipped(self.llrs), inlet.i)
        wiring.connect(m, outlet.o, wiring.flipped(self.bits))
        if sizes.extras.syndrome:
            wiring.connect(m, wiring.flipped(self.syndrome), inlet.syndrome)

        empty, loaded, resting, stop = Signal(init=1), Signal(), Signal(init=1), Signal()
        ticket = Signal(self._request, reset_less=True)
        with m.If(empty):
            m.d.sync += ticket.eq(inlet.ticket)
        ticks = Signal(contents.start_delay + 1)
        start = wire(m, "start", loaded & ~outlet.offered)
        m.d.sync += [
            ticks.eq(Cat(inlet.ends, ticks)),
            empty.eq(stop | (empty & ~inlet.ends)),
            loaded.eq(ticks[-1] | (loaded & ~start)),
            resting.eq(stop | (resting & ~start)),
            outlet.offered.eq(stop | (outlet.offered & ~outlet.taken)),
        ]
        m.d.comb += inlet.wanted.eq(later(m, "wanted", empty, sizes.code_latency, ~empty) & empty)

        number, cut = choice_of(ticket)
        code = Choice(
            number, cut, by_code(m, "slices", number, sizes.slices), by_code(m, "used", number, sizes.used_lanes)
        )
        load = self._load(m, inlet, code, empty)
        address = Cat(outlet.status.iterations[: sizes.pipeline.planes.bit_length() - 1], outlet.word)
        steps = sequence(m, sizes, contents, code, start, resting)
        datapath = Datapath(m, contents, code, steps, load, resting, stop | resting, address)
        self._judge(m, datapath, ticket, outlet, start, resting, stop)

        shown = later(m, "shown", Cat(load.columns, load.word), sizes.load_lead - 1)
        ends = Signal(sizes.load_lead)
        m.d.sync += ends.eq(Cat(inlet.ends, ends))
        m.d.comb += [
            outlet.results.eq(datapath.results),
            Cat(outlet.loaded, outlet.loaded_word).eq(shown),
            outlet.ends.eq(ends[-1]),
            outlet.llrs.eq(inlet.llrs),
        ]
        return m

    def _load(self, m: Module, inlet: Inlet, code: Choice, empty: Value) -> Load:
        sizes = self._sizes
        columns = wire(m, "loads_columns", inlet.loads & ~inlet.is_syndrome)
        rows = wire(m, "loads_rows", inlet.loads & inlet.is_syndrome)
        word = Signal(range(sizes.pipeline.words))
        with m.If(~empty):
            m.d.sync += word.eq(0)
        with m.Elif(columns):
            m.d.sync += word.eq(word + 1)
        if not sizes.extras.syndrome:
            return Load(columns, word, rows, Cat(), inlet.llrs)
        restart = columns
        last_slice = countdown(m, "last_loaded", less_by(m, "top_loaded", code.slices, Value.cast(1)), restart, rows)
        part = counter(m, "loaded_slice", sizes.slice_bits, restart | (rows & last_slice), rows)
        block = counter(
            m, "loaded_block", (sizes.syndrome_words - 1).bit_length() - len(part), restart, rows & last_slice
        )
        return Load(columns, word, rows, Cat(part, block), inlet.llrs)

    def _judge(
        self,
        m: Module,
        datapath: Datapath,
        ticket: data.View,
        outlet: Outlet,
        start: Value,
        resting: Value,
        stop: Signal,
    ) -> None:
        """The first verdict has tested nothing. The result's ticket and status stay until the next frame starts."""
        verdict = wire(m, "verdict", datapath.verdict & ~resting)
        tested, failed, converged, bad_length = (
            Signal(name=name, reset_less=True) for name in ("tested", "failed", "converged", "bad_length")
        )
        iterations = counter(
            m, "iterations", len(ticket.limit), start, register(m, "judged", verdict) & ~stop & ~resting
        )
        at_limit = register(m, "at_limit", iterations == ticket.limit)
        passed = wire(m, "passed", ~failed & ~datapath.unsatisfied)
        m.d.sync += [
            failed.eq(~verdict & ~passed),
            tested.eq(~resting & (tested | verdict)),
            stop.eq(verdict & tested & (at_limit | (passed & ~ticket.keep_going))),
        ]
        result = Signal.like(ticket, reset_less=True)
        with m.If(verdict):
            m.d.sync += [converged.eq(passed), bad_length.eq(ticket.bad_length), result.eq(ticket)]
        m.d.comb += [outlet.status.eq(Cat(iterations, converged, bad_length)), outlet.ticket.eq(result)]
