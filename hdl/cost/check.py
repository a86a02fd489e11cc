"""What a check unit costs. The constants are fitted to Yosys and nextpnr runs."""

from treeldpc.golden import Arithmetic

from ..sizing.checks import RANKING, Method, telling
from ..sizing.numbers import absolute_bits, posterior_bits, symbol_bits
from .blocks import logic_cost
from .resources import Resources
from .symbols import modular_luts, ranking_cost, telling_cost


def check_cost(family: str, degree: int, arithmetic: Arithmetic, method: Method | None = None) -> Resources:
    """One `CheckUnit` or `SymbolCheck`, of the usual method unless one is given."""
    method, bits = method or Method.smallest(arithmetic), arithmetic.message_bits
    if arithmetic.field > 2:
        return _symbol_check_cost(family, degree, arithmetic, method)
    waits = method.latency(degree) - 2
    if method is Method.TOURNAMENT:
        size = absolute_bits(arithmetic)
        luts = degree * (5.2 * size + 2 * bits - 4) + 0.25 * bits * 2**size
        return logic_cost(family, luts, 2 * degree * waits, degree * (2 * waits + 3.5 * size + bits))
    if method is Method.THERMOMETER:
        wires = arithmetic.message_max + 1
        luts = 4.4 * wires
    else:
        wires = bits
        luts = bits * (9 - 5.5 / degree) + 0.375 * 2**bits
    waiting = degree * wires * waits
    return logic_cost(family, degree * luts, waiting, waiting + degree * (1.6 * wires + bits))


def _symbol_check_cost(family: str, degree: int, arithmetic: Arithmetic, method: Method) -> Resources:
    field, count, bits = arithmetic.field, arithmetic.symbol_llrs, arithmetic.message_bits
    is_thermometer = method is Method.THERMOMETER
    wires = arithmetic.message_max if is_thermometer else bits - 1
    merging = 3.6 * wires if is_thermometer else bits * (7 - 5.5 / degree)
    waiting = (count * wires + symbol_bits(field)) * (method.latency(degree, field) - RANKING - telling(field))
    edge = ranking_cost(family, posterior_bits(degree, arithmetic), arithmetic) + telling_cost(family, arithmetic)
    luts, ffs = count * merging + modular_luts(field), waiting + count * wires + symbol_bits(field)
    return (edge + logic_cost(family, luts, waiting, ffs)) * degree
