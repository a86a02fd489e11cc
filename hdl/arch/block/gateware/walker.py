"""Where each piece of a frame belongs, in the order in which the pieces travel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from amaranth import Cat, Const, Module, Mux, Signal, Value

from treeldpc.hdl.lib.by_code import by_code
from treeldpc.hdl.lib.logic import register, wire

from ..sizes import Sizes
from .memories import rom
from .signals import countdown, counter, later, less_by


class Walk(NamedTuple):
    """The flags are for the piece that is due. `word` and `piece` follow its step by `Sizes.walk_latency`.

    `top` is the highest word so far, if that piece ends a block.
    """

    ends_part: Value
    ends_batch: Value
    word: Value
    piece: Value
    top: Value


def walk(
    m: Module, sizes: Sizes, number: Value, cut: Value, rows: Value | None, restart: Value, step: Value, rewind: Value
) -> Walk:
    """The inlet's walk has `rows`, which says that a syndrome is due. `rewind` counts words from 0 again.

    It needs the code, and `restart`, for `SETTLING` clocks, unless it has only one thing to walk.
    """
    count = len(sizes.parts[0]) if rows is not None else 1

    def given(name: str, values: Sequence[Sequence[int]]) -> Value:
        """A number for each code and part."""
        each = [by_code(m, f"{name}{part}", number, [own[part] for own in values]) for part in range(count)]
        return (
            each[0]
            if count == 1 or all(own[0] == own[1] for own in values)
            else register(m, name, Mux(rows, *each[::-1]))
        )

    if sizes.is_listed:
        return _listed(m, sizes, number, rows if count > 1 else None, restart, step)
    slices = by_code(m, "slices", number, sizes.slices)
    stretches = given("stretches", [[part.blocks - max(part.woven, 1) for part in parts] for parts in sizes.parts])
    weave = given("weave", [[max(part.woven, 1) - 1 for part in parts] for parts in sizes.parts])
    pieces = by_code(m, "pieces", number, [(lanes - 1) // sizes.piece for lanes in sizes.used_lanes])

    # From the inside out: the woven blocks, which are the last stretch; the slices; the pieces; the stretches.
    in_last, turned, swept, filled = (Signal(name=name) for name in ("in_last", "turned", "swept", "filled"))
    last_block = countdown(m, "last_block", weave, restart, step & in_last)
    m.d.comb += [
        turned.eq(~in_last | last_block),
        swept.eq(
            turned & countdown(m, "last_slice", less_by(m, "top_slice", slices, Const(1)), restart, step & turned)
        ),
        filled.eq(swept & countdown(m, "last_piece", pieces, restart, step & swept)),
        in_last.eq(countdown(m, "last_stretch", less_by(m, "stretches_used", stretches, cut), restart, step & filled)),
    ]
    ends_batch: Value = Const(0)
    if sizes.batches and rows is not None:
        batch = by_code(m, "batch", number, [blocks - 1 for blocks in sizes.batches])
        ends_batch = filled & countdown(m, "last_of_batch", batch, restart, step & filled)

    depth = sizes.stage_words if rows is not None else sizes.pipeline.words
    word, first, base = (Signal(range(depth), name=name, reset_less=True) for name in ("word", "first", "base"))
    following = wire(m, "following", word + 1, len(word))
    with m.If(rewind):
        m.d.sync += [word.eq(0), first.eq(0), base.eq(0)]
    with m.Elif(step):
        if isinstance(last_block, Const):
            m.d.sync += word.eq(Mux(swept & ~filled, base, following))
        else:
            anew = wire(m, "anew", Mux(filled, following, Mux(swept, base, first + 1)), len(word))
            m.d.sync += word.eq(Mux(turned, anew, word + slices))
            with m.If(turned):
                m.d.sync += first.eq(anew)
        with m.If(filled):
            m.d.sync += base.eq(following)
    piece = counter(m, "piece", (sizes.pieces - 1).bit_length(), restart | (step & filled), step & swept)
    return Walk(filled & in_last, ends_batch, word, piece, word)


def _listed(m: Module, sizes: Sizes, number: Value, rows: Value | None, restart: Value, step: Value) -> Walk:
    """By a table with a row for each column. An empty row of H goes to a piece that no word has."""
    words: list[int] = []
    lanes, starts, ends, tops = [], [], [], []
    for parts, slices, tiling in zip(sizes.parts, sizes.slices, sizes.tilings, strict=True):
        for index, part in enumerate(parts[: 1 + (rows is not None)]):
            block, position = np.divmod(part.slots, tiling.size)
            starts.append(len(words))
            words += np.where(
                part.slots < 0, 0, index * parts[0].blocks * slices + block * slices + position % slices
            ).tolist()
            lanes += np.where(part.slots < 0, sizes.pieces * sizes.fold, position // slices).tolist()
            tops.append(sum(each.blocks for each in parts[: index + 1]) * slices - 1)
            ends.append(len(words) - starts[-1] - 1)

    def given(name: str, values: list[int]) -> Value:
        if rows is None:
            return by_code(m, name, number, values)
        return register(m, name, Mux(rows, *(by_code(m, f"{name}{part}", number, values[part::2]) for part in (1, 0))))

    index = counter(m, "index", (len(words) - 1).bit_length(), restart, step, given("start", starts))
    fields, latency = rom(m, "places", index, [words, lanes])
    word, piece = (later(m, "place", field, sizes.walk_latency - latency) for field in fields)
    return Walk(
        countdown(m, "last_column", given("columns", ends), restart, step),
        Const(0),
        word,
        Cat(piece),
        given("top", tops),
    )
