"""Default widths and scaling for a code, from its column degrees and its rate.

The tables were fitted to what `treeldpc tune` finds, and checked for error floors; see docs/error-rates.md.
"""

import math
from typing import Any, TypeVar

from treeldpc.codes import Code

from .arithmetic import Arithmetic

Row = TypeVar("Row")

DEFAULT_ITERATIONS = 30

LLR_SCALES = tuple(mantissa * 2.0**power for power in range(-4, 8) for mantissa in (1, 1.125, 1.25, 1.5, 1.75))
"""The round values among which an LLR scale is chosen."""

# By least column degree: LLR bits, message bits, and the natural-log LLR that a message must be able to reach. The
# fewer checks a bit has, the more each must be able to say, or a confidently wrong bit is never put right.
_WIDTHS = {1: (5, 6, 8.0), 2: (5, 5, 8.0), 3: (4, 4, 3.4), 5: (4, 3, 2.4), 12: (4, 3, 2.0), 24: (5, 3, 1.5)}

# By LLR bits: the largest LLR scale that does not clip too much.
_UNCLIPPED = {2: 0.375, 3: 0.75, 4: 1.125, 5: 2.0, 6: 3.5, 7: 6.0, 8: 12.0}

# By mean column degree: the scale, and the offset as a natural-log LLR. Many checks overstate their case together.
_CORRECTIONS = {
    0: (0.875, 0.1875),
    3.6: (0.8125, 0.1875),
    4.5: (0.625, 0.25),
    7.5: (0.5625, 0.25),
    12: (0.5, 0.25),
    24: (0.4375, 0.25),
    48: (0.375, 0.375),
}
_COARSE_SCALES = {12: 0.375, 24: 0.25}  # without an offset, below an LLR scale of _COARSE
_COARSE = 1.25
_WIDEST: dict[str, Any] = {"llr_bits": 8, "message_bits": 8, "llr_scale": 1, "scale": 1}
_HIGH_RATE = 0.75
_NEARLY = 0.85
_TYPICAL_LLR = 3.5  # an offset that the user gives is made up for at this magnitude


def default_arithmetic(
    code: Code,
    *,
    llr_bits: int | None = None,
    message_bits: int | None = None,
    llr_scale: float | None = None,
    scale: float | None = None,
    offset: float | None = None,
) -> Arithmetic:
    """The arithmetic for `code`: what is given stands, and the rest is chosen to suit it.

    A `scale` that is given alone means normalised min-sum, with no offset.
    """
    given: dict[str, Any] = {
        "llr_bits": llr_bits,
        "message_bits": message_bits,
        "llr_scale": llr_scale,
        "scale": scale,
        "offset": offset,
    }
    # Refuses what is out of range, or could suit nothing.
    Arithmetic(**_WIDEST | {name: value for name, value in given.items() if value is not None})
    degrees = code.column_degrees[code.column_degrees > 0]
    least, mean = int(degrees.min()), float(degrees.mean())
    llr_bits, message_bits = _widths(least, llr_bits, message_bits, llr_scale)
    if llr_scale is None:
        llr_scale = _llr_scale(code, least, llr_bits, message_bits)
    if scale is None:
        scale, offset = _correction(mean, _largest(llr_bits), llr_scale, offset)
    return Arithmetic(llr_bits, message_bits, llr_scale, scale, offset or 0.0)


def _row(table: dict[float, Row] | dict[int, Row], key: float) -> Row:
    """The last row that `key` reaches, or the first."""
    return [row for index, (start, row) in enumerate(table.items()) if start <= key or not index][-1]


def _largest(bits: int) -> int:
    return 2 ** (bits - 1) - 1


def _width(bits: float) -> int:
    return int(min(max(bits, 2), 8))


def _widths(least: int, llr_bits: int | None, message_bits: int | None, llr_scale: float | None) -> tuple[int, int]:
    usual_llr, usual_message, reach = _row(_WIDTHS, least)
    if llr_bits is None:
        wanted = [usual_llr + (message_bits or usual_message) - usual_message]
        wanted += [4 if least > 2 else 3]
        if llr_scale is not None:
            wanted += [4 + round(math.log2(llr_scale / _UNCLIPPED[4]))]
        llr_bits = _width(max(wanted))
    if message_bits is None:
        # Where three bits are the usual, messages cost the most, and can lag two bits behind the LLRs.
        lag = 2 if usual_message == 3 else usual_llr - usual_message
        message_bits = _width(max(llr_bits - lag, 3))
        while message_bits < 8 and _largest(message_bits) < _NEARLY * reach * (llr_scale or 0):
            message_bits += 1
    return llr_bits, message_bits


def _llr_scale(code: Code, least: int, llr_bits: int, message_bits: int) -> float:
    most = min(_row(_UNCLIPPED, llr_bits), _largest(message_bits) / _row(_WIDTHS, least)[2])
    if least < 5 and code.m < (1 - _HIGH_RATE) * code.n:  # such a code works where LLRs are large
        most *= 0.7
    return max(value for value in LLR_SCALES if value <= most)


def _correction(mean: float, llr_max: int, llr_scale: float, offset: float | None) -> tuple[float, float]:
    scale, natural_offset = _row(_CORRECTIONS, mean)
    if llr_scale < _COARSE and mean >= min(_COARSE_SCALES):
        scale, natural_offset = _row(_COARSE_SCALES, mean), 0
    usual_offset = math.floor(8 * min(natural_offset * llr_scale, scale * (llr_max - 1) / 4) + 0.25) / 8
    if offset is None:
        offset = usual_offset
    else:
        scale += round(16 * (offset - usual_offset) / (_TYPICAL_LLR * llr_scale)) / 16
    least_useful = (sixteenths / 16 for sixteenths in range(1, 17) if sixteenths / 16 * llr_max - offset >= 0.5)
    return min(max(scale, next(least_useful, 1)), 1), offset
