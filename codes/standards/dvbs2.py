"""The inner codes of DVB-S2."""

from treeldpc.common.errors import BadInput

from ..code import Code
from .dvbs2_addresses import ADDRESSES
from .tables import accumulator, words

_LENGTHS = {"normal": 64800, "short": 16200}

DVBS2_CODES = {frame: [(rate,) for n, rate in ADDRESSES if n == length] for frame, length in _LENGTHS.items()}


def dvbs2(frame: str, rate: int) -> Code:
    """The code of a normal or short frame whose nominal rate has the digits of `rate`: 910 means 9/10."""
    name, n = f"dvbs2_{frame}_r{rate}", _LENGTHS[frame]
    if (n, rate) not in ADDRESSES:
        rates = ", ".join(str(rate) for (rate,) in DVBS2_CODES[frame])
        raise BadInput(f"{name}: a {frame} frame of DVB-S2 has r = {rates}, where 12 means 1/2")
    addresses = words(ADDRESSES[n, rate])
    m = n - 360 * len(addresses)
    return Code.from_edges(*accumulator(addresses, m), m, n, name)
