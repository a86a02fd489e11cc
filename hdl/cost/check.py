"""What a check unit costs. The constants are fitted to Yosys and nextpnr runs."""

from treeldpc.golden import Arithmetic

from ..sizing.checks import Method
from ..sizing.numbers import absolute_bits
from .blocks import logic_cost
from .resources import Resources


def check_cost(family: str, degree: int, arithmetic: Arithmetic, method: Method | None = None) -> Resources:
    """One `CheckUnit`, of the usual method unless one is given."""
    method, bits = method or Method.smallest(arithmetic), arithmetic.message_bits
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
