"""What the parts that every architecture shares cost: the ports, width changes and memories."""

import math

from treeldpc.codes import Code
from treeldpc.common.integers import ceil_div
from treeldpc.families import FAMILIES
from treeldpc.golden import Arithmetic

from ..sizing.memories import PAGE_ROWS, is_block, page_depths, ram_chain
from ..sizing.numbers import input_bits, symbol_bits
from .logic import adder_luts as adder_luts
from .logic import logic_cost as logic_cost
from .resources import Resources
from .symbols import limiter_cost

_MOST_TABLE_BITS = 2048
_DEEPEST_LUT_TABLE = 32  # Yosys rounds the depth up to a power of two, and puts 64 rows into block RAM


def memory_cost(family: str, depth: int, width: int) -> Resources:
    """A memory with one write port and one registered read port, as Yosys maps it."""
    return FAMILIES[family].fabric.small_memory(depth, width) or block_ram_cost(family, depth, width)


def block_ram_cost(family: str, depth: int, width: int) -> Resources:
    """A memory that is told to be block RAM."""
    shapes = FAMILIES[family].fabric.block_shapes
    return Resources(brams=min(ceil_div(depth, deep) * ceil_div(width, wide) for deep, wide in shapes))


def ram_cost(family: str, depth: int, width: int) -> Resources:
    """A `ram`, with its register."""
    memory = (block_ram_cost if is_block(depth, width) else memory_cost)(family, depth, width)
    return memory + logic_cost(family, 0, width, width)


def delay_line_cost(family: str, width: int, clocks: int, block: bool = False) -> Resources:
    """A `delay_line`. A family without distributed RAM builds that of registers and multiplexers."""
    chain, in_blocks = ram_chain(width, clocks, block)
    if not chain or not (in_blocks or FAMILIES[family].fabric.lut_queue_depth):
        return logic_cost(family, width * clocks * bool(chain), width * clocks, width * clocks)
    waiting = width * chain.rest
    if not in_blocks:
        address = chain.depth.bit_length()
        return memory_cost(family, chain.depth, width * chain.passes) + logic_cost(
            family, address, waiting, waiting + address
        )
    words, address = width * chain.passes, chain.address_bits
    counters = 2 * (address + FAMILIES[family].fabric.carry_entry)
    logic = logic_cost(family, counters, waiting + words, waiting + words + 2 * address)
    return block_ram_cost(family, 2**address, words) + logic


def table_cost(family: str, depth: int, width: int) -> Resources:
    """A `lookup`, which Yosys builds of LUTs unless it is large."""
    if depth > PAGE_ROWS:
        pages = (table_cost(family, page, width) for page in page_depths(depth, PAGE_ROWS))
        return sum(pages, logic_cost(family, width * ceil_div(depth, PAGE_ROWS), 0, 0))
    if depth > _DEEPEST_LUT_TABLE and depth * width > _MOST_TABLE_BITS:
        return block_ram_cost(family, 1 << (depth - 1).bit_length(), width) + logic_cost(family, 0, width, width)
    return logic_cost(family, width * ceil_div(depth, 12), width, 2 * width)


def typical_iterations(code: Code) -> float:
    """What a layered decoder that can stop at any check needs where one frame in some thousands fails."""
    return 0.25 + 8.5 / max(code.edges / code.n, 3) ** 1.25


def soft_value_cost(family: str, bits: int, is_extrinsic: int) -> Resources:
    """A `soft_value` of a posterior of so many bits."""
    luts = adder_luts(family, bits) * bool(is_extrinsic) + 14 * (bits > 8)
    return logic_cost(family, luts, bits, 2 * bits)


def frame_queue_cost(family: str, slots: int, count: int, width: int) -> Resources:
    """A `FrameQueue`."""
    control = logic_cost(family, 45 + 3.5 * slots + 2 * count.bit_length(), width + 10, width + slots + 25)
    return control + memory_cost(family, slots << (count - 1).bit_length(), width) + memory_cost(family, slots, 9)


def port_cost(
    family: str,
    n: int,
    arithmetic: Arithmetic,
    beat: int,
    llr_width: int,
    bit_width: int,
    result_bits: int = 0,
    syndrome: bool = False,
) -> Resources:
    """All of a core but its engine, which takes words of `llr_width` columns and gives words of `bit_width`.

    A column's result is a decision, unless `result_bits` are given.
    """
    bits, results = input_bits(arithmetic), result_bits or symbol_bits(arithmetic.field)
    ports = logic_cost(
        family, 85 + beat * (2 * bits + 5 + results), 30 + beat * (bits + results), 65 + 2 * beat * (bits + results)
    )
    if arithmetic.field > 2:
        ports += limiter_cost(family, arithmetic) * beat + logic_cost(family, 0, 30, 30)
    if syndrome:
        ports += logic_cost(family, 25 + 3 * ceil_div(n, beat).bit_length(), 8 * beat, 8 * beat + 15)
    return ports + regroup_cost(family, n, beat, llr_width, bits) + regroup_cost(family, n, bit_width, beat, results)


def port_cycles(n: int, beat: int, llr_width: int, bit_width: int) -> int:
    """The fewest clocks a frame in which the ports can keep up."""
    return ceil_div(n, min(beat, llr_width, bit_width)) + (2 if {llr_width, bit_width} != {beat} else 0)


def regroup_cost(family: str, n: int, width: int, new_width: int, bits: int) -> Resources:
    """A `regroup` of columns of so many bits."""
    if width == new_width:
        return Resources()
    frame = ceil_div(n, width) * width
    if new_width >= n:
        return logic_cost(family, 4, (frame + width) * bits + 9, (frame + width) * bits + 11)
    held = min(width + new_width + min(width, new_width), frame)
    stages = (held // math.gcd(width, new_width)).bit_length()
    shifter = 0.8 * (stages * new_width + held) * bits
    return logic_cost(family, 70 + shifter + new_width * bits, (held + new_width) * bits, (held + 2 * new_width) * bits)
