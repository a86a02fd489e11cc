"""Going round a code's table: one step a clock, each with a word and a turn."""

from collections.abc import Sequence
from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from treeldpc.hdl.lib.by_code import by_code
from treeldpc.hdl.lib.logic import register, wire

from ..contents import Contents
from ..sizes import Sizes
from .memories import rom
from .signals import Timed, countdown, counter, is_one, later, less_by


class Choice(NamedTuple):
    """The code that is decoded: its number, the block rows that are left out, its slices and the lanes that it uses."""

    number: Value
    cut: Value
    slices: Value
    used: Value


class Step(NamedTuple):
    """`closing` ends a check, and `last` an iteration. A step that is not `real` is an idle one within a check.

    `gap` is the row of the table of absent edges, and `check` the address of the check's syndrome.
    """

    valid: Value
    closing: Value
    last: Value
    real: Value
    word: Value
    turn: Value
    gap: Value
    check: Value


def sequence(m: Module, sizes: Sizes, contents: Contents, code: Choice, start: Value, resting: Value) -> Step:
    """The steps, from `contents.latency` clocks and the first row's wait after `start`, until `resting`."""
    valid, closing, last, entry, part, block = _count(m, sizes, contents, code, start, resting)
    fields, latency = rom(m, "taps", entry, list(contents.entries.values()))
    tap = dict(zip(contents.entries, fields, strict=True))
    if contents.division:
        base, offset, turn = _divided(m, sizes, contents, code, tap["column"], tap["shift"])
        latency += contents.division
    else:
        base, offset, turn = tap["base"], tap["offset"], tap["turn"]
    real, gaps = (Timed(m, name, later(m, name, tap[name], contents.division), 0) for name in ("real", "gaps"))

    # A tap's slice is the row's plus an offset. Where that wraps round, the lanes turn one further.
    carrying = sizes.carrying
    moved = wire(m, "moved", later(m, "part", part, latency) + offset, sizes.slice_bits + 1)
    if carrying:
        moved = register(m, "moved_on", moved)
        beyond = wire(m, "beyond", moved - code.slices)
        carry, within = (
            register(m, "carry", ~beyond[-1]),
            register(m, "within", Mux(beyond[-1], moved, beyond), sizes.slice_bits),
        )
        word = later(m, "base", base, carrying) + within
    else:
        carry, within = moved[-1], moved[:-1]
        word = base | within
    latency += carrying + 1
    valid, closing, last = later(m, "step_flags", Cat(valid, closing, last), latency, resting)
    return Step(
        valid,
        closing,
        last,
        real=real.at(carrying + 1),
        word=register(m, "word", word, range(sizes.pipeline.words)),
        turn=register(
            m, "turn", later(m, "turn", turn, carrying) + carry, sizes.pipeline.turn_bits + sizes.pipeline.varied
        ),
        gap=later(m, "gap", Cat(within, gaps.at(carrying)) if sizes.has_gaps else Cat(), 1),
        check=later(m, "check", Cat(part, block) if sizes.extras.syndrome else Cat(), latency),
    )


def _count(
    m: Module, sizes: Sizes, contents: Contents, code: Choice, start: Value, resting: Value
) -> tuple[Value, Value, Value, Value, Value, Value]:
    """The flags of a step, its entry in the table of taps, its slice and its block row."""
    take, valid, closing, is_final = (
        Signal(name=name, reset_less=True) for name in ("take", "valid", "closing", "final")
    )
    rows = by_code(m, "rows", code.number, [len(span) - 1 for span in contents.row_spans])
    fetching_final = countdown(m, "fetching", less_by(m, "rows_used", rows, code.cut), resting, take)
    first_row = by_code(m, "first_row", code.number, [span.start for span in contents.row_spans])
    row = counter(
        m, "row", (len(contents.rows["wait"]) - 1).bit_length(), resting | (take & fetching_final), take, first_row
    )
    next_row = dict(
        zip(contents.rows, rom(m, "row_table", row, list(contents.rows.values()), paged=False)[0], strict=True)
    )

    top, left, wait, block = (
        Signal(max(len(next_row[field]), 1), name=name, reset_less=True)
        for name, field in (("top", "top"), ("left", "top"), ("wait", "wait"), ("block", "block"))
    )
    last_slice = countdown(m, "last_slice", less_by(m, "top_slice", code.slices, Const(1)), take, closing)
    ending = wire(m, "ending", valid & ~closing & is_one(left))
    m.d.sync += [take.eq(start | (~resting & ending & last_slice)), closing.eq(~resting & ending)]
    m.d.sync += left.eq(Mux(take, next_row["top"], Mux(closing | ~valid, top, left - 1)))
    with m.If(take):
        m.d.sync += [top.eq(next_row["top"]), block.eq(next_row["block"]), wait.eq(next_row["wait"])]
        m.d.sync += [valid.eq(next_row["prompt"]), is_final.eq(fetching_final)]
    with m.Elif(~valid):
        m.d.sync += [wait.eq(wait - 1), valid.eq(is_one(wait))]
    with m.If(resting):
        m.d.sync += [valid.eq(0), is_final.eq(1)]

    entry, row_entry = (
        Signal(range(len(contents.entries["real"])), name=name, reset_less=True) for name in ("entry", "row_entry")
    )
    first_entry = by_code(m, "first_entry", code.number, contents.first_entries)
    following = wire(m, "following", entry + 1, len(entry))
    with m.If(take):
        m.d.sync += [counted.eq(Mux(is_final, first_entry, following)) for counted in (entry, row_entry)]
    with m.Elif(valid):
        m.d.sync += entry.eq(Mux(closing, row_entry, following))
    return valid, closing, closing & take & is_final, entry, counter(m, "slice", sizes.slice_bits, take, closing), block


def _divided(
    m: Module, sizes: Sizes, contents: Contents, code: Choice, column: Value, shift: Value
) -> tuple[Value, Value, Value]:
    """A leader's tap for this code: its first word, and its shift mod the size as slices and lanes. A bit a clock."""
    size = by_code(m, "size", code.number, [tiling.size for tiling in sizes.tilings])
    for bit in reversed(range(contents.halvings)):
        shift, _ = _reduced(m, f"halved{bit}", shift, size, bit)
    quotient: Sequence[Value] = []
    for bit in reversed(range(sizes.pipeline.turn_bits)):
        shift, fits = _reduced(m, f"divided{bit}", shift[: sizes.slice_bits + bit + 1], code.slices, bit)
        quotient = [fits, *(register(m, "quotient", each) for each in quotient)]

    base: Value = Const(0)
    columns = Timed(m, "column", column, 0)
    for bit, is_set in enumerate(code.slices):
        base = register(
            m, f"product{bit}", base + (Mux(is_set, columns.at(bit), 0) << bit), range(sizes.pipeline.words)
        )
    spare = contents.division - contents.halvings - len(quotient)
    base = later(m, "product", base, contents.division - len(code.slices))
    return base, later(m, "offset", shift[: sizes.slice_bits], spare), later(m, "lanes", Cat(quotient), spare)


def _reduced(m: Module, name: str, value: Value, divisor: Value, bit: int) -> tuple[Value, Value]:
    """One step of a long division: `value`, less `divisor << bit` if that fits, and whether it did."""
    upper = value[bit:]
    if not len(upper):
        return later(m, name, value, 1), Const(0, 1)
    rest = wire(m, f"{name}_rest", upper - divisor[: len(upper)])
    fits = wire(m, f"{name}_fits", ~rest[-1] & later(m, f"{name}_small", ~divisor[len(upper) :].any(), 1))
    return register(m, name, Cat(value[:bit], Mux(fits, rest[: len(upper)], upper))), register(m, f"{name}_bit", fits)
