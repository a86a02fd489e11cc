"""Where the logic tiles and the block RAMs of each die are, as in Project Trellis's tile grids."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

SLOTS = 8
"""Of a tile. Each holds a LUT and a flip-flop, and two make a slice. Slots are numbered along the rows of tiles."""
LOGIC, BLOCK = 1, 2
"""The kinds of tile. A block RAM takes the first slot of its tile."""

_FIRST = 2  # the row and the column of the first logic tile
_RAM_COLUMNS = (0, 2, 4, 6)  # within a group of nine


@dataclass(frozen=True)
class Die:
    """Logic fills the rows and columns up to the last ones, but for the rows of block RAMs and of multipliers."""

    last_column: int
    last_row: int
    ram_rows: tuple[int, ...]
    multiplier_rows: tuple[int, ...]
    ram_groups: tuple[int, ...]
    """The first column of each four block RAMs."""

    @property
    def columns(self) -> NDArray[np.int64]:
        return np.arange(_FIRST, self.last_column + 1)

    @property
    def rows(self) -> NDArray[np.int64]:
        """Those of logic."""
        return np.setdiff1d(np.arange(_FIRST, self.last_row + 1), [*self.ram_rows, *self.multiplier_rows])

    @property
    def rams(self) -> NDArray[np.int64]:
        """The column and the row of each."""
        return np.array([(x + each, y) for y in self.ram_rows for x in self.ram_groups for each in _RAM_COLUMNS])

    @property
    def tiles(self) -> NDArray[np.int8]:
        """`[row, column]`: the kind of each tile, with a border of empty ones."""
        kinds = np.zeros((self.last_row + 2, self.last_column + 2), np.int8)
        kinds[np.ix_(self.rows, self.columns)] = LOGIC
        kinds[self.rams[:, 1], self.rams[:, 0]] = BLOCK
        return kinds

    def site(self, kind: str, slot: int) -> str:
        """nextpnr's name for the place of a cell of its type `kind`."""
        tile, z = divmod(slot, SLOTS)
        y, x = divmod(tile, self.last_column + 2)
        if kind == "DP16KD":
            return f"X{x}/Y{y}/EBR{(x - max(first for first in self.ram_groups if first <= x)) // 2}"
        part = {"TRELLIS_COMB": f"K{z % 2}", "TRELLIS_FF": f"FF{z % 2}", "TRELLIS_RAMW": "RAMW"}[kind]
        return f"X{x}/Y{y}/SLICE{'ABCD'[z // 2]}.{part}"


_SMALLEST = Die(70, 48, (25, 37), (13,), (4, 13, 22, 33, 42, 51, 60))

DIES = {
    "12f": _SMALLEST,
    "25f": _SMALLEST,
    "45f": Die(88, 69, (10, 34, 58), (22, 46), (4, 13, 22, 31, 42, 51, 60, 69, 78)),
    "85f": Die(124, 93, (22, 46, 70, 82), (10, 34, 58), (4, 13, 22, 31, 40, 49, 58, 69, 78, 87, 96, 105, 114)),
}
"""By the size in a part's name."""
