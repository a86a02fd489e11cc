"""The ROM that holds the graph: one instruction for each clock of an iteration."""

import numpy as np

from .sizes import Sizes
from .timetable import Timetable
from .waksman import settings


def program(timetable: Timetable, sizes: Sizes) -> list[int]:
    """The instructions, as numbers with the fields of `sizes.instruction` from the lowest bit up."""
    code, grid = timetable.code, (timetable.period, sizes.lanes)
    words, banks = np.divmod(code.edge_columns, sizes.lanes)

    addresses = np.full(grid, sizes.idle_address)
    addresses[timetable.read, banks] = words
    sources = np.full(grid, -1)
    sources[timetable.read, timetable.check_lanes[code.edge_rows]] = banks
    busy = sources >= 0
    sources[~busy] = np.nonzero(addresses == sizes.idle_address)[1]  # each clock has an idle bank for each idle lane
    closing = np.zeros(grid, dtype=bool)
    lanes, _, last = timetable.check_times()
    closing[last, lanes] = True

    rows = np.zeros(grid, dtype=np.int64)
    rows[timetable.read, timetable.check_lanes[code.edge_rows]] = code.edge_rows

    swaps = np.array([settings(clock) for clock in sources.tolist()], dtype=bool)
    fields = [_bits(addresses, sizes.address_bits), swaps, busy, closing, _bits(rows, sizes.row_bits)]
    packed = np.packbits(np.hstack(fields), axis=1, bitorder="little")
    return [int.from_bytes(word.tobytes(), "little") for word in packed]


def _bits(numbers: np.ndarray, width: int) -> np.ndarray:
    """For each clock, its numbers side by side."""
    return (numbers[:, :, None] >> np.arange(width) & 1).reshape(len(numbers), numbers.shape[1] * width)
