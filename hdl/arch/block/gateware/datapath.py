"""A step's way from the memories through the checks and back."""

from functools import partial
from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data

from treeldpc.hdl.lib.logic import register, split, wire
from treeldpc.hdl.lib.ram import Write

from ..contents import Contents
from ..pages import SHALLOW_QUEUE
from .memories import queue, rom, wide_ram
from .parities import check_parities
from .rotator import rotate
from .sequencer import Choice, Step
from .signals import Timed, broadcast, counter, is_one, later
from .units import Check, Column
from .ways import Way, follow, lone_words


class Load(NamedTuple):
    """A word from the inlet takes the place of a step at `Sizes.recall`, and its `llrs` come at `Pipeline.choose`.

    The word of a syndrome has `check` as its address.
    """

    columns: Value
    word: Value
    rows: Value
    check: Value
    llrs: Value


class Datapath:
    """Builds it into a module. While `resting` it is cleared, and takes loads; while `halted` it keeps its decisions.

    `verdict` pulses once an iteration, when `unsatisfied` has shown every failed check of the iteration before.
    `results` follows `result_address` while `resting`.
    """

    def __init__(
        self,
        m: Module,
        contents: Contents,
        code: Choice,
        step: Step,
        load: Load,
        resting: Value,
        halted: Value,
        result_address: Value,
    ) -> None:
        self._m, self._contents, self._code, self._resting = m, contents, code, resting
        self._sizes = sizes = contents.sizes
        self._pipeline = pipeline = sizes.pipeline
        lanes, has_idles = sizes.lanes, not all(contents.entries["real"])
        maskable = 0
        for word in contents.absent:
            maskable |= word
        self._columns = [
            Column(
                sizes.arithmetic,
                sizes.posterior_bits,
                has_idles or bool(maskable >> lane & 1),
                any(sizes.lone),
                pipeline.is_wide,
            )
            for lane in range(lanes)
        ]
        self._place_bits = (contents.longest_row - 1).bit_length()
        self._checks = [Check(sizes.arithmetic, self._place_bits, sizes.extras.syndrome) for _ in range(lanes)]
        for lane in range(lanes):
            m.submodules[f"column{lane}"], m.submodules[f"check{lane}"] = self._columns[lane], self._checks[lane]
        self._lone = lone_words(m, sizes, code.number)

        if sizes.extras.syndrome:
            self._syndrome = self._syndrome_write(load)
        out = follow(m, "out", sizes, step, -sizes.step_lead, resting, self._lone)
        back = follow(m, "back", sizes, self._recalled(out, load), sizes.recall, resting, self._lone, word_delay=1)
        self._posteriors(out, back, later(m, "load", load.columns, 1))
        self._compare(out, back)
        self._land(out, back, load)
        write = Write(
            Cat(self._plane("landing_plane", back, pipeline.write - 1, 1), back.word.at(pipeline.write - 1)),
            Cat(column.total[-sizes.result_bits :] for column in self._columns),
            back.real.at(pipeline.write - 1) & ~halted,
        )
        tested = Cat(self._plane("tested_plane", back, pipeline.reread, 0), back.word.at(pipeline.reread))
        read, blank = Mux(resting, result_address, tested), ~resting & ~back.real.at(pipeline.reread)
        self.results = wide_ram(
            m, "planes", pipeline, pipeline.words * pipeline.planes, read, write, blank, padded=not sizes.is_buffered
        )
        decisions = wire(m, "decisions", self.results[sizes.result_bits - 1 :: sizes.result_bits])
        sums = partial(self._syndromes, "sums") if sizes.extras.syndrome else None
        self.verdict, self.unsatisfied = check_parities(
            m, sizes, back, decisions, self._absent_again, sums, code.used, resting
        )

    def _place(self, name: str, way: Way, time: int) -> Value:
        """A step's place in its check."""
        return counter(self._m, name, self._place_bits, way.closing.at(time) | ~way.valid.at(time))

    def _recalled(self, out: Way, load: Load) -> Step:
        """A check's steps come again, without pause, as soon as it has ended."""
        m, sizes, pipeline = self._m, self._sizes, self._pipeline
        depth = sizes.queue_depth(self._contents.longest_row)
        bare = not pipeline.is_wide and depth <= SHALLOW_QUEUE
        time = sizes.recall - pipeline.read + bare
        left, popping = Signal(self._place_bits, reset_less=True), Signal(reset_less=True)
        closing = out.closing.at(time)
        ending = register(m, "recalled_last", ~closing & is_one(left))
        m.d.sync += [
            left.eq(Mux(closing, self._place("steps", out, time), left - 1)),
            popping.eq(~self._resting & (closing | (popping & ~ending))),
        ]
        fields = {name: getattr(out, name).at(0) for name in ("closing", "last", "word", "turn", "gap", "check")}
        if not all(self._contents.entries["real"]):
            fields["real"] = out.real.at(0)
        layout = data.StructLayout({name: len(value) for name, value in fields.items()})
        pushed = wire(m, "step", Cat(fields.values()))
        word = queue(m, "steps_queue", pipeline, depth, out.valid.at(-1), pushed, popping, self._resting, bare)
        again = {"real": Const(1)} | {name: layout(word)[name] for name in fields}
        self._popping = Timed(m, "popping", popping, time, self._resting)
        again["word"] = Mux(load.columns, load.word, again["word"])
        valid = self._popping.at(sizes.recall)
        return Step(valid=valid, **again | {flag: again[flag] & valid for flag in ("closing", "last") if bare})

    def _posteriors(self, out: Way, back: Way, loads: Value) -> None:
        """Checks read one copy of the posteriors, with each edge's latest message, and landings read the other."""
        m, sizes, pipeline = self._m, self._sizes, self._pipeline
        loading = Timed(m, "loading", loads, sizes.recall + 1)
        early = pipeline.write - 2
        writes = Timed(m, "writes", (back.real.at(early) | loading.at(early)) & ~back.lone.at(early), early)
        reads = out.real.at(-1) & ~out.lone.at(-1)
        depth, totals = sizes.posterior_words, _each(self._columns, "total")
        bits = (depth - 1).bit_length()
        clashes = reads & ~(out.address.at(-1)[:bits] ^ back.address.at(early)[:bits]).any()
        write = Write(back.address.at(early + 1), totals, register(m, "writes_for_checks", writes.at(early) & ~clashes))
        is_lone = out.lone.at(0) if any(sizes.lone) else None
        posteriors = wide_ram(m, "for_checks", pipeline, depth, out.address.at(0), write, is_lone)
        read, blank = back.address.at(pipeline.reread), ~back.valid.at(pipeline.reread) | back.lone.at(pipeline.reread)
        bases = wide_ram(m, "for_changes", pipeline, depth, read, write._replace(enable=writes.at(early + 1)), blank)

        early, first_pass = pipeline.message - 2, Signal(reset_less=True)
        m.d.sync += first_pass.eq(self._resting | (first_pass & ~out.last.at(-1)))
        stores = Mux(back.lone.at(early), loading.at(early), back.real.at(early))
        write = Write(
            self._slot("stored", back, early + 1), _each(self._columns, "message"), register(m, "stores", stores)
        )
        blank = register(m, "no_message", first_pass & ~out.lone.at(-1))
        olds = wide_ram(m, "messages", pipeline, max(sizes.steps), self._slot("fetched", out, 0), write, blank)
        m.d.comb += [
            _each(self._columns, port).eq(value)
            for port, value in (("posterior", posteriors), ("base", bases), ("old", olds))
        ]

    def _slot(self, name: str, way: Way, time: int) -> Value:
        """The address of a step's messages at this time."""
        time -= self._pipeline.is_wide
        m, lone, bits = self._m, way.lone.at(time), (max(self._sizes.steps) - 1).bit_length()
        slot = counter(m, name, bits, self._resting | way.last.at(time), way.real.at(time) & ~lone, self._lone.length)
        address = Mux(lone, way.address.at(time), slot) if any(self._sizes.lone) else slot
        return later(m, f"{name}_slot", address, self._pipeline.is_wide)

    def _absent(self, name: str, way: Way, time: int, idle: bool) -> Value:
        """The lanes that have no edge at this time. With `idle`, that is all of them in an idle step."""
        m, lanes = self._m, self._sizes.lanes
        absent: Value = Const(0, lanes)
        if self._sizes.has_gaps:
            (word,), latency = rom(m, f"{name}_table", way.gap.at(time - 4), [self._contents.absent])
            absent = wire(m, f"{name}_lanes", later(m, f"{name}_word", word, 3 - latency), lanes)
        if idle and not all(self._contents.entries["real"]):
            absent = absent | (~way.real.at(time - 1)).replicate(lanes)
        return later(m, name, absent, 1)

    def _compare(self, out: Way, back: Way) -> None:
        m, pipeline, lanes = self._m, self._pipeline, self._sizes.lanes
        time = pipeline.compare - 1
        m.d.comb += _each(self._columns, "absent").eq(self._absent("absent", out, pipeline.read + 1, idle=True))
        seen = wire(m, "seen", _each(self._columns, "seen"))
        turned = rotate(m, "to_checks", pipeline, seen, pipeline.read + 2, out.turn, self._code.used)
        controls = {
            "first": ~out.valid.at(time + 1) | out.closing.at(time + 1),
            "place": self._place("place", out, time),
            "closed": out.closing.at(time + 1),
            "asked": self._place("asked", back, pipeline.ask - 1),
        }
        for port, value in controls.items():
            m.d.comb += _each(self._checks, port).eq(Cat(broadcast(m, port, value, lanes)))
        m.d.comb += _each(self._checks, "seen").eq(turned)
        if self._sizes.extras.syndrome:
            address = out.check.at(pipeline.compare + 1 - pipeline.read)
            m.d.comb += _each(self._checks, "target").eq(self._syndromes("targets", address, None))

    def _syndrome_write(self, load: Load) -> Write:
        """The stage has no value for a row that H lacks, so a table clears those."""
        m, sizes, lead = self._m, self._sizes, self._sizes.load_lead
        bits = Cat(llr[-1] for llr in split(load.llrs, sizes.arithmetic.llr_bits))
        if sizes.has_gaps:
            (present,), latency = rom(m, "rows_table", Cat(load.check, self._code.number), [self._contents.present])
            bits = bits & later(m, "present_rows", present, lead - latency)
        check, rows = (later(m, "loaded_rows", value, lead - 1) for value in (load.check, load.rows))
        return Write(check, wire(m, "syndrome", bits, sizes.lanes), rows)

    def _syndromes(self, name: str, address: Value, blank: Value | None) -> Value:
        pipeline, depth = self._pipeline, self._sizes.syndrome_words
        return wide_ram(self._m, name, pipeline, depth, address, self._syndrome, blank, block=pipeline.is_wide)

    def _land(self, out: Way, back: Way, load: Load) -> None:
        m, sizes, pipeline = self._m, self._sizes, self._pipeline
        answers = wire(m, "answers", _each(self._checks, "answer"))
        depth = sizes.queue_depth(self._contents.longest_row)
        pop = self._popping.at(pipeline.choose + 1 - pipeline.read)
        noted = pipeline.read + pipeline.is_wide
        notes = wire(m, "noted", _each(self._columns, "note"))
        inputs = {
            "answer": rotate(
                m, "to_columns", pipeline, answers, pipeline.answer, back.turn, self._code.used, backwards=True
            ),
            "llr": load.llrs,
            "landing": Cat(broadcast(m, "landing", back.valid.at(pipeline.choose - 1), sizes.lanes)),
            "flip": Cat(broadcast(m, "flip", back.lone.at(pipeline.choose - 1), sizes.lanes)),
            "absent_again": self._absent("absent_again", back, pipeline.choose, idle=False),
            "note_again": queue(m, "notes", pipeline, depth, out.valid.at(noted - 1), notes, pop, self._resting),
        }
        m.d.comb += [_each(self._columns, port).eq(value) for port, value in inputs.items()]
        self._absent_again = Timed(m, "absent_later", inputs["absent_again"], pipeline.choose)

    def _plane(self, name: str, back: Way, time: int, first: int) -> Value:
        return counter(self._m, name, self._pipeline.planes.bit_length() - 1, self._resting, back.last.at(time), first)


def _each(units: list[Column] | list[Check], port: str) -> Value:
    """One port of every unit, side by side."""
    return Cat(getattr(unit, port) for unit in units)
