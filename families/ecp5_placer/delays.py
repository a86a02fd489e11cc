"""About what nextpnr's delays are at speed grade 6, in nanoseconds. The other grades are nearly in proportion."""

from typing import Any

import numpy as np

LOGIC_INPUTS = ("A", "B", "C", "D", "FCI")

_CARRY = {(False, "F"): 0.24, (False, "FCO"): 0.45, (True, "F"): 0.44, (True, "FCO"): 0.04}
_LUT, _FLIP_FLOP, _REGISTERED_RAM, _RAM = 0.24, 0.52, 1.1, 5.7
_SET_UP = {"DI": 0.13, "M": 0.0, "CE": -0.2, "LSR": 0.25}  # less what the way to such a pin is quicker
_OTHER_SET_UP = 0.2


def launch_ns(cell: dict[str, Any], pin: str) -> float:
    """From the clock to an output; minus infinity if it follows only from other inputs."""
    if cell["type"] == "DP16KD":
        return _REGISTERED_RAM if cell["parameters"].get(f"REGMODE_{pin[2]}") == "OUTREG" else _RAM
    return _FLIP_FLOP if cell["type"] == "TRELLIS_FF" else -np.inf


def through_ns(cell: dict[str, Any], pin: str, output: str) -> float:
    return _CARRY[pin == "FCI", output] if cell["parameters"].get("MODE") == "CCU2" else _LUT


def capture_ns(pin: str) -> float:
    """The set-up time of an input."""
    return _SET_UP.get(pin, _OTHER_SET_UP)


def wire_ns(dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
    """Of a connection that spans so many columns and rows: the median of a routed ring's."""
    span = dx + dy
    return 0.5 + 0.043 * span + 0.5 * (1 - np.exp(-span / 2.5))


SLOPE = 0.06
"""About what a tile more adds to that."""
