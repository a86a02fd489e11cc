"""Memories that are a word of all the lanes wide. None is ever needed to read an address while it is written."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.memory import Memory

from treeldpc.hdl.lib.controls import copies, later
from treeldpc.hdl.lib.logic import register, successor, wire
from treeldpc.hdl.lib.ram import Pages, Write, memory
from treeldpc.hdl.lib.tables import by_code, logic_table

from ..pages import BLOCK_STRIP, LUT_STRIP, is_block_rom, is_small, pages, rom_pages
from ..pipeline import Pipeline
from ..sizes import Queue


def wide_ram(
    m: Module,
    name: str,
    pipeline: Pipeline,
    depth: int,
    read: Value,
    write: Write,
    blank: Value | None = None,
    *,
    shallow: bool = False,
    block: bool = False,
    bare: bool = False,
    padded: bool = False,
) -> Value:
    """RAM, cut into pages and strips, with registers before its addresses and behind its data.

    It gives the word at `read` after `pipeline.read` clocks, or 0 if `blank` came with the address.
    Both ports act a clock after their address and enable are given, and the data comes then. Each bit of the enable
    writes an equal part of the word. A `shallow` memory is cut so that synthesis prefers distributed RAM. If it is
    also `bare`, the word comes a clock sooner, without a register, which only a core with few lanes has time for.
    A `padded` one has a word at every address, so that reading past its end gives no X in a simulator.
    """
    width, enables = len(write.data), Value.cast(write.enable)
    granule = width // len(enables) if len(enables) > 1 else 0
    cut, bits = Pages(pages(depth, width, granule)), (depth - 1).bit_length()
    strip = LUT_STRIP if shallow else BLOCK_STRIP
    if granule:
        strip = granule * (max(strip // granule, 1) if shallow else BLOCK_STRIP // 9)
    starts = range(0, width, strip)
    read, address = wire(m, f"{name}_read", read, bits), wire(m, f"{name}_write", write.address, bits)

    def shared(what: str, value: Value) -> list[Value]:
        made = copies(m, f"{name}_{what}", value, len(starts) if pipeline.is_wide else 1)
        return [made[index % len(made)] for index in range(len(starts))]

    words: list[list[Value]] = []
    for page, rows in enumerate(cut.rows):
        low = cut.bits(rows)
        enabled = enables if len(cut.rows) == 1 else Mux(cut.holds(rows, address), enables, 0)
        reads, writes = shared(f"reads{page}", read[:low]), shared(f"writes{page}", address[:low])
        gates = [later(m, f"{name}_enables{page}", enabled, 1)] if granule else shared(f"enable{page}", enabled)
        is_free = shallow or (is_small(len(rows), width, page > 0) and not block)
        attrs = {"no_rw_check": 1} | ({} if is_free else {"ram_style": "block"})
        words.append([])
        for index, start in enumerate(starts):
            data = write.data[start : start + strip]
            part = Memory(shape=len(data), depth=1 << low if padded else len(rows), init=[], attrs=attrs)
            m.submodules[f"{name}{page}_{index}"] = part
            writer, reader = part.write_port(granularity=granule or None), part.read_port()
            gate = gates[0][start // granule :] if granule else gates[index]
            m.d.comb += [writer.addr.eq(writes[index]), writer.data.eq(data), writer.en.eq(gate)]
            m.d.comb += reader.addr.eq(reads[index])
            words[page].append(later(m, f"{name}_word{page}_{index}", reader.data, pipeline.read - 3))

    if bare:
        return wire(m, name, Cat(words[0]))
    steering = Cat(cut.number(read), blank if blank is not None else Cat())
    steerings = shared("steering", later(m, f"{name}_steer", steering, pipeline.read - 2))
    strips = []
    for own, options in zip(steerings, zip(*words, strict=True), strict=True):
        word = cut.choose(own if blank is None else own[:-1], options)
        strips.append(register(m, f"{name}_strip", word if blank is None else Mux(own[-1], 0, word)))
    return wire(m, name, Cat(strips))


def ring_buffer(
    m: Module,
    name: str,
    pipeline: Pipeline,
    queue: Queue,
    push: Value,
    data: Value,
    pop: Value,
    clear: Value,
) -> Value:
    """The pointers of a RAM that is written and read in order.

    The timetable keeps it from running full or empty, so it has no flags. Unless it is bare, it gives 0 where nothing
    was popped.
    """
    (depth, shallow, bare), addresses = queue, []
    for end, step in (("head", push), ("tail", pop)):
        pointer = Signal(range(depth), name=f"{name}_{end}", reset_less=True)
        moved = pointer + step if depth.bit_count() == 1 else Mux(step, successor(pointer, depth), pointer)
        following = wire(m, f"{name}_next_{end}", Mux(clear, 0, moved), len(pointer))
        m.d.sync += pointer.eq(following)
        addresses.append(pointer if pipeline.is_wide else following)  # whose copy is then the pointer itself
    head, tail = addresses
    write = Write(head, data, push)
    return wide_ram(m, name, pipeline, depth, tail, write, ~pop, shallow=shallow, block=not shallow, bare=bare)


def by_kind(m: Module, name: str, number: Value, values: Sequence[int]) -> Value:
    """`values[number]`, four clocks later. For long numbers that many codes share, it is smaller than `by_code`."""
    kinds = list(dict.fromkeys(values))
    return by_code(m, name, by_code(m, f"{name}_kind", number, [kinds.index(value) for value in values]), kinds)


def rom(
    m: Module, name: str, index: Value, columns: Sequence[Sequence[int]], paged: bool = True
) -> tuple[list[Value], int]:
    """Constant tables, in LUTs or in block RAM.

    It gives `column[index]` for each of these columns of numbers, and its latency, which is 2 unless it is `paged`.
    """
    varying = [column for column in columns if len(set(column)) > 1]
    starts = list(accumulate((max(column).bit_length() for column in varying), initial=0))
    words = [sum(x << start for x, start in zip(row, starts, strict=False)) for row in zip(*varying, strict=True)]
    width = starts[-1]
    cut = Pages(rom_pages(len(words), width) if paged else (len(words),))

    def page(name: str, rows: range, address: Value) -> Value:
        content = words[rows.start : rows.stop]
        if is_block_rom(len(content), width):
            return register(m, f"{name}_word", memory(m, name, len(content), width, address, content))
        return logic_table(m, name, address[: (len(content) - 1).bit_length()], content, width)

    word = Cat()
    if len(cut.depths) > 1:
        address = wire(m, f"{name}_index", index, (len(words) - 1).bit_length())
        word = register(m, f"{name}_chosen", cut.read(m, name, address, page))
    elif words:
        word = cut.read(m, name, index, page)
    fields = (word[start:end] for start, end in pairwise(starts))
    values = [next(fields) if len(set(column)) > 1 else Const(column[0]) for column in columns]
    return values, 2 + (len(cut.depths) > 1)
