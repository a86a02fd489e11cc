"""What clock a core of wide datapaths will reach, where wires set it and logic does not."""

from .resources import Resources

_MOST = 1.36


def clock_factor(size: Resources, luts: float = 0.026) -> float:
    """As a share of the device's usual clock. It is fitted to nextpnr runs, and aims a tenth below them.

    The period grows with every kind of cell: by `luts` of the usual one for each 10,000 LUTs.
    """
    return min(1.05 / (0.585 + luts * size.luts / 1e4 + 0.058 * size.ffs / 1e4 + 0.00155 * size.brams), _MOST)
