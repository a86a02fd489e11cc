"""Cutting a deep memory into pages, so that it takes few blocks and no block feeds a multiplexer directly.

The Verilog is the same for every family, so the pages are those that suit the usual one.
"""

from functools import cache

from treeldpc.common.integers import ceil_div
from treeldpc.families import USUAL_FABRIC
from treeldpc.hdl.sizing.memories import page_depths

SMALL_BITS = 2048
"""A memory or a page of up to this size is left to synthesis, which may build it without block RAM."""

BLOCK_STRIP, LUT_STRIP = 144, 16
"""So many bits of a word share one copy of the addresses. The first are whole blocks, whatever their shape, and the
second are too few for synthesis to give them a block if it has distributed RAM."""
SHALLOW_QUEUE = 64
"""A queue of up to this depth is cut into the second kind."""

_BLOCK_WORTH = 100  # multiplexer inputs
_SHALLOW, _SHALLOW_TAIL = 64, 32
_SCARCE_BITS, _MOST_TAILS = 2**20, 3


def is_small(depth: int, width: int, is_tail: bool) -> bool:
    """Whether a page of a RAM is left to synthesis. A tail is one after the first."""
    return depth * width <= SMALL_BITS or (is_tail and depth <= _SHALLOW_TAIL)


def is_block_rom(depth: int, width: int) -> bool:
    """Whether a page of a ROM is worth block RAM."""
    return depth > _SHALLOW and depth * width > SMALL_BITS


def pages(depth: int, width: int, granule: int = 0) -> tuple[int, ...]:
    """The pages' depths, which fall and are powers of two, but for a shallow last one.

    A memory that takes much of the largest part's block RAM has a short last page cut into small ones.
    """
    *full, last = _block_pages(depth, width, granule)
    is_cut = depth * width > _SCARCE_BITS and last <= _MOST_TAILS * _SHALLOW_TAIL
    return *full, *(page_depths(last, _SHALLOW_TAIL) if is_cut else [last])


@cache
def _block_pages(depth: int, width: int, granule: int) -> tuple[int, ...]:
    depths = [shape.depth for shape in USUAL_FABRIC.block_shapes]
    if depth <= min(depths):
        return (depth,)
    whole, deepest = 1 << (depth - 1).bit_length(), max(depths)
    if depth > deepest:
        count = (depth - 1) // deepest
        return (deepest,) * count + _block_pages(depth - count * deepest, width, granule)

    def cost(option: tuple[int, ...]) -> int:
        count = sum(
            USUAL_FABRIC.blocks(page, width, granule, stacked=False)
            for page in option
            if page > _SHALLOW or not is_small(page, width, page < depth)
        )
        return _BLOCK_WORTH * count + width * len(option)

    halves = _block_pages(whole // 2, width, granule), _block_pages(depth - whole // 2, width, granule)
    split = (halves[0] if halves[0][-1] >= halves[1][0] else (whole // 2,)) + halves[1]
    return min((whole,), split, key=cost)


def rom_pages(depth: int, width: int) -> tuple[int, ...]:
    """As `pages`. The deepest shapes of a block leave some of its bits unused, and synthesis would stack shallower ones
    behind a multiplexer to save a block of a ROM. Such a page is cut to the deepest shape that uses them all."""
    deep, wide, _ = max(USUAL_FABRIC.block_shapes, key=lambda shape: (shape.depth * shape.width, shape.depth))
    depths: list[int] = []
    for page in _block_pages(depth, width, 0):
        unstacked = USUAL_FABRIC.blocks(page, width, stacked=False)
        is_tempting = page > deep and ceil_div(page * width, deep * wide) < unstacked
        depths += [deep] * (page // deep) if is_tempting or page > min(depths, default=page) else [page]
    return tuple(depths)
