"""What the cost models need to know of an FPGA family: how synthesis builds memories, and what logic takes."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import resources
from typing import NamedTuple

from treeldpc.common.integers import ceil_div

Row = Mapping[str, float]
"""A weight for each quantity of a part of a core. The quantity `one` is always 1."""
Table = Mapping[str, Mapping[str, Row]]
"""The fitted numbers of the cost models, by part and by row."""


@dataclass(frozen=True)
class Resources:
    """Counted as nextpnr counts them: `luts` is TRELLIS_COMB on ECP5 and logic cells on iCE40."""

    luts: int = 0
    ffs: int = 0
    brams: int = 0

    def __add__(self, other: "Resources") -> "Resources":
        return Resources(self.luts + other.luts, self.ffs + other.ffs, self.brams + other.brams)

    def __mul__(self, count: int) -> "Resources":
        return Resources(self.luts * count, self.ffs * count, self.brams * count)

    def __str__(self) -> str:
        return f"{self.luts:,} LUTs, {self.ffs:,} FFs, {self.brams} block RAMs"


class BlockShape(NamedTuple):
    """A form that one block RAM can take. Each `byte` bits of a word have a write enable; 0 if all share one."""

    depth: int
    width: int
    byte: int = 0


SHAPES_18K = (
    BlockShape(512, 36, byte=9),
    BlockShape(1024, 18, byte=9),
    BlockShape(2048, 9),
    BlockShape(4096, 4),
    BlockShape(8192, 2),
    BlockShape(16384, 1),
)
"""Those of the 18 Kb block that several makers have."""


@dataclass(frozen=True)
class Fabric:
    """A family's logic and memories."""

    fitted: Table
    block_shapes: tuple[BlockShape, ...]
    small_memory: Callable[[int, int], Resources | None]
    """The cost of a memory of some depth and width if Yosys builds it without block RAM, and otherwise None."""
    block_luts: int = 0
    """What Yosys reckons a block RAM to be worth, in LUTs of distributed RAM."""
    block_ffs: int = 64
    """The same in flip-flops, for a memory that distributed RAM does not suit."""
    lut_queue_depth: int = 0
    """The deepest queue between two clocks that goes into distributed RAM; 0 if the family has none."""
    heeds_ram_style: bool = True
    """If not, `small_memory` alone decides what goes into block RAM, whatever the Verilog asks for."""
    luts_per_bare_ff: int = 0
    """What a flip-flop that no LUT feeds adds to the count of LUTs."""
    fill: float = 0.8
    """The share of a device's LUTs and flip-flops that can be used and still route."""
    tester_fill: float = 0.85
    """The share of the LUTs past which an error-rate tester is not worth the congestion."""
    tester_ffs: int | None = None
    """The same limit in flip-flops, if nextpnr slows down before the device is full."""
    link: Resources = Resources()
    """The UART link without the tester, at a beat that is usual for the family."""

    @property
    def lut_scale(self) -> float:
        """The family's LUTs for each LUT that the cost models count."""
        return self.fitted["core"]["lut_scale"]["one"]

    def is_block(self, depth: int, width: int, asked: bool) -> bool:
        """Whether a memory or a table goes into block RAM, given whether that is `asked` of it."""
        return asked if self.heeds_ram_style else self.small_memory(depth, width) is None

    def blocks(self, depth: int, width: int, granule: int = 0, stacked: bool = True) -> int:
        """The block RAMs of a memory, which synthesis may have `stacked` behind a multiplexer.

        With a `granule`, each run of so many bits has a write enable of its own.
        """
        granule = granule or width or 1

        def across(shape: BlockShape) -> int:
            byte = shape.byte or shape.width
            return ceil_div(ceil_div(granule, byte) * byte * ceil_div(width, granule), shape.width)

        def rows(shape: BlockShape) -> int:
            """Narrow words can lie side by side, if each has write enables of its own."""
            return shape.depth * (max(shape.width // width, 1) if stacked and shape.byte == 1 and width else 1)

        shapes = (shape for shape in self.block_shapes if stacked or shape.depth >= depth)
        return min(ceil_div(depth, rows(shape)) * across(shape) for shape in shapes)


def read_table(name: str) -> Table:
    """The table in `fitted/NAME.toml`."""
    return parse_table((resources.files(__package__) / "fitted" / f"{name}.toml").read_text())


def parse_table(text: str) -> Table:
    """A table that is `like` another has that one's rows, but for its own. A plain number is a weight for `one`."""
    parts = tomllib.loads(text)
    table = {part: dict(rows) for part, rows in read_table(parts.pop("like")).items()} if "like" in parts else {}
    for part, rows in parts.items():
        for name, row in rows.items():
            table.setdefault(part, {})[name] = row if isinstance(row, dict) else {"one": row}
    return table
