"""What the logic for symbols of GF(p) costs. The constants are fitted to Yosys runs."""

from treeldpc.golden import Arithmetic

from ..sizing.checks import telling
from ..sizing.numbers import decision_latency, symbol_bits, thresholds
from .logic import adder_luts, logic_cost
from .resources import Resources

_MODULAR_LUTS = {3: 2, 5: 13, 7: 13, 11: 22}


def modular_luts(field: int) -> int:
    """A `modular_sum`."""
    return _MODULAR_LUTS[field]


def magnitude_luts(arithmetic: Arithmetic, value_bits: int) -> float:
    """A `binary_magnitude`."""
    table_bits = min(value_bits, (thresholds(arithmetic)[-1] - 1).bit_length() + 1)
    return (arithmetic.message_bits - 1) * (1 + 0.5 * 2 ** (table_bits - 4))


def decision_cost(family: str, bits: int, field: int) -> Resources:
    """`likeliest`, of LLRs of so many bits."""
    ffs = _pairs(field) + symbol_bits(field) * (decision_latency(field) - 1)
    return logic_cost(family, _pairs(field - 1) * adder_luts(family, bits) + _winner_luts(field), field - 1, ffs)


def ranking_cost(family: str, bits: int, arithmetic: Arithmetic) -> Resources:
    """From one edge's values to the registers of its guess and its deviations."""
    magnitude = magnitude_luts(arithmetic, bits) + 2
    return _ranking(family, bits, arithmetic.field, arithmetic.message_bits - 1, magnitude, arithmetic.field)


def limiter_cost(family: str, arithmetic: Arithmetic) -> Resources:
    """Of one symbol."""
    field, bits = arithmetic.field, arithmetic.llr_bits
    ranking = _ranking(family, 9, field, bits - 1, 1.6 * bits + 2, field - 1)
    return ranking + logic_cost(family, (field - 1) * adder_luts(family, bits), 0, bits)


def telling_cost(family: str, arithmetic: Arithmetic) -> Resources:
    """From the least costs of one edge's others to the register of its message."""
    field, count, bits = arithmetic.field, arithmetic.symbol_llrs, arithmetic.message_bits
    luts = modular_luts(field) + field * (bits - 1) * _choice_luts(count) + count * adder_luts(family, bits)
    ffs = symbol_bits(field) + count * (2 * bits - 1) + field * (bits - 1) * (telling(field) - 2)
    return logic_cost(family, luts, 0, ffs)


def _ranking(family: str, bits: int, field: int, size: int, magnitude: float, choices: int) -> Resources:
    count, gaps = field - 1, _pairs(field - 1)
    luts = gaps * adder_luts(family, bits) + _pairs(field) * magnitude + _winner_luts(field)
    luts += count * size * _choice_luts(choices)
    lone = count * (size + 1) + symbol_bits(field)
    return logic_cost(family, luts, lone, lone + gaps * bits + (_pairs(field) + count) * size + symbol_bits(field))


def _pairs(count: int) -> int:
    return count * (count - 1) // 2


def _winner_luts(field: int) -> float:
    return 2 if field == 3 else 0.4 * field**2


def _choice_luts(options: int) -> float:
    return 0.85 * options - 0.6
