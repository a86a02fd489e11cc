"""The ways to build a check unit, and how many clocks each takes."""

from enum import Enum, auto

from treeldpc.common.integers import ceil_div
from treeldpc.golden import Arithmetic

from .numbers import residue_stages

RANKING = 3
"""Clocks from the LLRs of a symbol to its likeliest value and the costs of the others."""

_WIDEST_THERMOMETER = 4  # message bits; beyond this, one wire a level costs more than comparators do


class Method(Enum):
    """How a check finds its two smallest magnitudes. All give the same messages."""

    THERMOMETER = auto()
    """Scales each value into one wire a level, so that the smaller of two is an AND and the larger an OR."""
    TOURNAMENT = auto()
    """Compares absolute values, and scales only the two smallest."""
    SORTING = auto()
    """Scales each value into a number, and merges sorted pairs. It is larger than a tournament, and shorter."""

    @classmethod
    def smallest(cls, arithmetic: Arithmetic) -> "Method":
        """The one that takes the fewest LUTs. Over GF(p), values are scaled before they are compared."""
        if arithmetic.field > 2:
            return cls.shortest(arithmetic)
        return cls.THERMOMETER if arithmetic.message_bits <= _WIDEST_THERMOMETER else cls.TOURNAMENT

    @classmethod
    def shortest(cls, arithmetic: Arithmetic) -> "Method":
        """The one that takes the fewest clocks at a fair size."""
        return cls.THERMOMETER if arithmetic.message_bits <= _WIDEST_THERMOMETER else cls.SORTING

    def latency(self, degree: int, field: int = 2) -> int:
        """Clocks from a check unit's values to its messages."""
        if field > 2:
            return RANKING + max(len(fan_ins(degree, self)), residue_stages(degree, field)) + telling(field)
        return tournament_latency(degree) + 3 if self is Method.TOURNAMENT else len(fan_ins(degree, self)) + 2


def telling(field: int) -> int:
    """Clocks from the least costs of an edge's others to its message, over GF(p)."""
    return 2 if field == 3 else 3


def check_latency(degree: int, arithmetic: Arithmetic) -> int:
    """Clocks from values to messages in a check unit of the usual method."""
    return Method.smallest(arithmetic).latency(degree, arithmetic.field)


def fan_ins(degree: int, method: Method) -> list[int]:
    """How many pairs each stage of the tree merges into one."""
    fan_in, last_fan_in = (4, 5) if method is Method.THERMOMETER else (2, 2)
    stages: list[int] = []
    while degree > 1 or not stages:
        stages.append(degree if degree <= last_fan_in else fan_in)
        degree = ceil_div(degree, stages[-1])
    return stages


def rounds(players: int) -> int:
    """Of a knock-out tournament."""
    return (max(players, 1) - 1).bit_length()


def tournament_latency(players: int) -> int:
    """One clock for each round, and one for each round among the winner's rivals."""
    return rounds(players) + rounds(rounds(players))
