"""How memories, tables and long delays are cut up, and how long they take."""

from typing import NamedTuple

from treeldpc.common.integers import ceil_div

RAM_LATENCY = 2
"""Of a block RAM and the register behind it, as a block RAM is too slow to feed logic directly."""
LOOKUP_LATENCY = RAM_LATENCY
BLOCK_DEPTH = 512
"""Block RAMs are at their widest, and need no multiplexer behind them, up to this depth."""
PAGE_ROWS = 4096
"""A longer table is cut into pages. Yosys rounds a ROM's depth up to a power of two, and is slow to read a deep one."""

_LUT_DEPTH = 16
_FEWEST_LUT_RAM_CLOCKS = 8
_FEWEST_BLOCK_BITS = 4096


def is_block(depth: int, width: int) -> bool:
    """Whether `ram` asks for block RAM. A smaller memory is left to synthesis."""
    return depth > 32 or width > 64


def page_depths(depth: int, page: int) -> list[int]:
    """The pages of a memory, each but the last `page` words deep."""
    return [min(page, depth - start) for start in range(0, depth, page)]


class Chain(NamedTuple):
    """A delay as a memory of `depth` words through which a value goes `passes` times, and then `rest` registers.

    Each pass has columns of its own and takes `depth + 1` clocks. So a shallow memory makes a long delay with one
    address and no multiplexer.
    """

    passes: int
    depth: int
    rest: int

    @classmethod
    def of(cls, clocks: int, deepest: int) -> "Chain":
        """The cheapest chain for a delay of at least 3 clocks. A pass costs about as much as three registers."""
        fewest = ceil_div(clocks, deepest + 1)
        options = []
        for passes in range(max(fewest - 1, 1), fewest + fewest // 8 + 1):
            depth = min(clocks // passes - 1, deepest)
            options.append(cls(passes, depth, clocks - passes * (depth + 1)))
        return min(options, key=lambda chain: 3 * chain.passes + chain.rest)

    @property
    def address_bits(self) -> int:
        """Of a delay line's block RAM, round which two counters run `depth - 1` words apart."""
        return (self.depth - 1).bit_length()


def ram_chain(width: int, clocks: int, block: bool = False) -> tuple[Chain | None, bool]:
    """How `delay_line` holds a delay: its chain, or None for registers, and whether that is in block RAM."""
    if block or (width * clocks >= _FEWEST_BLOCK_BITS and clocks >= _FEWEST_LUT_RAM_CLOCKS):
        return Chain.of(clocks, BLOCK_DEPTH), True
    if clocks < _FEWEST_LUT_RAM_CLOCKS or width * clocks < 4 * _FEWEST_LUT_RAM_CLOCKS:
        return None, False
    return Chain.of(clocks, _LUT_DEPTH), False
