"""Memories for pipelines that never stall. None is ever needed to read an address while it is written."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from amaranth import Const, Module, Mux, Value
from amaranth.lib.memory import Memory

from ..sizing.memories import RAM_LATENCY, is_block, page_depths
from .logic import delayed, register, wire


class Write(NamedTuple):
    """What a write port is given."""

    address: Value
    data: Value
    enable: Value | int = 1


def memory(
    m: Module, name: str, depth: int, width: int, address: Value, content: Write | Sequence[int], block: bool = True
) -> Value:
    """The word at `address` of a RAM or a ROM, late in the next clock. Without `block`, synthesis picks its kind."""
    attrs = {"no_rw_check": 1} | ({"ram_style": "block"} if block else {})
    init = [] if isinstance(content, Write) else content
    m.submodules[name] = words = Memory(shape=width, depth=depth, init=init, attrs=attrs)
    if isinstance(content, Write):
        writer, reader = words.write_port(), words.read_port()
        m.d.comb += [writer.en.eq(content.enable), writer.addr.eq(content.address), writer.data.eq(content.data)]
    else:
        reader = words.read_port()
    m.d.comb += reader.addr.eq(address)
    return reader.data


def ram(
    m: Module,
    name: str,
    depth: int,
    data: Value,
    write: Value,
    read: Value,
    enable: Value | int = 1,
    block: bool = False,
) -> Value:
    """Stores `data` at the address `write`, and gives the word at the address `read` `RAM_LATENCY` clocks later.

    The second clock is a plain register, which tools can move into a block RAM.
    """
    word = memory(m, name, depth, len(data), read, Write(write, data, enable), block or is_block(depth, len(data)))
    return register(m, f"{name}_word", word)


def paged(
    m: Module, name: str, address: Value, depth: int, page: int, read: Callable[[str, range, Value], Value]
) -> Value:
    """The word at `address` of a memory that is cut into pages of `page` words, a power of two.

    `read` builds a page from its name, the addresses that it holds and the address within it, and gives a word from a
    register `RAM_LATENCY` clocks later. The multiplexer behind those adds no clock.
    """
    if depth <= page:
        return read(name, range(depth), address)
    bits = (page - 1).bit_length()
    chosen, word = delayed(m, f"{name}_page", address[bits:], RAM_LATENCY), None
    for number, size in enumerate(page_depths(depth, page)):
        given = read(f"{name}{number}", range(number * page, number * page + size), address[:bits])
        word = Mux(chosen == number, given, Const(0, len(given)) if word is None else word)
    return wire(m, name, word)
