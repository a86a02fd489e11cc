"""What plain logic costs."""

from treeldpc.families import FAMILIES

from ..sizing.numbers import WIDEST_IN_GATES
from .resources import Resources


def logic_cost(family: str, luts: float, lone_ffs: float, ffs: float) -> Resources:
    """`ffs` counts all registers; `lone_ffs` those with no LUT of their own."""
    return Resources(round(luts + lone_ffs * FAMILIES[family].fabric.luts_per_lone_ff), round(ffs))


def adder_luts(family: str, bits: float) -> float:
    """About what `lib.sums.add` costs."""
    if bits <= WIDEST_IN_GATES:
        return 1.7 * bits - 1
    return bits + FAMILIES[family].fabric.adder_overhead
