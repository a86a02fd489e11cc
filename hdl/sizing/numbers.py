"""The hardware's word lengths, and the depth of its sums."""

import math
from fractions import Fraction
from functools import lru_cache

from treeldpc.golden import Arithmetic

WIDEST_IN_GATES = 6
"""A wider adder is a carry chain. Entering and leaving one on an ECP5 costs as many LUTs as a short sum itself."""


def posterior_bits(column_degree: int, arithmetic: Arithmetic) -> int:
    """Enough bits that a channel LLR plus `column_degree` messages never overflows."""
    return (arithmetic.llr_max + int(column_degree) * arithmetic.message_max).bit_length() + 1


@lru_cache(maxsize=16)
def thresholds(arithmetic: Arithmetic) -> tuple[int, ...]:
    """For each magnitude from 1 up, the smallest absolute value that reaches it."""
    scale, offset = Fraction(str(arithmetic.scale)), Fraction(str(arithmetic.offset))
    return tuple(math.ceil((level - Fraction(1, 2) + offset) / scale) for level in range(1, arithmetic.message_max + 1))


def absolute_bits(arithmetic: Arithmetic) -> int:
    """Enough bits for the smallest absolute value that gives the largest magnitude."""
    return thresholds(arithmetic)[-1].bit_length()


def sum_stages(count: int) -> int:
    """Clocks that adding `count` terms takes, one level of adders in each; at least one."""
    return max((count - 1).bit_length(), 1)
