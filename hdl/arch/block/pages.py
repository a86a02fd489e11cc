"""Cutting a deep memory into pages, so that it takes few blocks and no block feeds a multiplexer directly."""

from functools import cache

from treeldpc.common.integers import ceil_div
from treeldpc.families import DEFAULT_DEVICE, FAMILIES

SMALL_BITS = 2048
"""A memory or a page of up to this size is left to synthesis, which may build it without block RAM."""

BLOCK_STRIP, LUT_STRIP = 144, 16
"""So many bits of a word share one copy of the addresses. The first are whole blocks, whatever their shape, and the
second are too few for synthesis to give them a block if it has distributed RAM."""
SHALLOW_QUEUE = 64
"""A queue of up to this depth is cut into the second kind."""

_BLOCK_WORTH = 100  # multiplexer inputs
_BYTE = 9
_SHALLOW = 64


def is_block_rom(depth: int, width: int) -> bool:
    """Whether a page of a ROM is worth block RAM."""
    return depth > _SHALLOW and depth * width > SMALL_BITS


def blocks(family: str, depth: int, width: int, granule: int = 0, stacked: bool = True) -> int:
    """The block RAMs of one page, which synthesis may have `stacked` behind a multiplexer.

    With a `granule`, each run of so many bits has a write enable of its own.
    """
    shapes = FAMILIES[family].fabric.block_shapes
    widest, granule = max(wide for _, wide in shapes), granule or width

    def across(wide: int) -> int:
        byte = _BYTE if wide % _BYTE == 0 else 1 if wide == widest else wide
        return ceil_div(ceil_div(granule, byte) * byte * ceil_div(width, granule), wide)

    return min(ceil_div(depth, deep) * across(wide) for deep, wide in shapes if stacked or deep >= depth)


@cache
def pages(depth: int, width: int, granule: int = 0) -> tuple[int, ...]:
    """The pages' depths, which fall and are powers of two, but for a shallow last one. They suit the usual family."""
    family = DEFAULT_DEVICE.family
    depths = [deep for deep, _ in FAMILIES[family].fabric.block_shapes]
    if depth <= min(depths):
        return (depth,)
    whole, deepest = 1 << (depth - 1).bit_length(), max(depths)
    if depth > deepest:
        count = (depth - 1) // deepest
        return (deepest,) * count + pages(depth - count * deepest, width, granule)

    def cost(option: tuple[int, ...]) -> int:
        count = sum(
            blocks(family, page, width, granule, stacked=False)
            for page in option
            if page > _SHALLOW or page * width > SMALL_BITS
        )
        return _BLOCK_WORTH * count + width * len(option)

    halves = pages(whole // 2, width, granule), pages(depth - whole // 2, width, granule)
    split = (halves[0] if halves[0][-1] >= halves[1][0] else (whole // 2,)) + halves[1]
    return min((whole,), split, key=cost)


def rom_pages(depth: int, width: int) -> tuple[int, ...]:
    """As `pages`. The deepest shapes of a block leave some of its bits unused, and synthesis would stack shallower ones
    behind a multiplexer to save a block of a ROM. Such a page is cut to the deepest shape that uses them all."""
    family = DEFAULT_DEVICE.family
    deep, wide = max(FAMILIES[family].fabric.block_shapes, key=lambda shape: (shape[0] * shape[1], shape[0]))
    depths: list[int] = []
    for page in pages(depth, width):
        is_tempting = page > deep and ceil_div(page * width, deep * wide) < blocks(family, page, width, stacked=False)
        depths += [deep] * (page // deep) if is_tempting or page > min(depths, default=page) else [page]
    return tuple(depths)
