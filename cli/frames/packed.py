"""Frames of bits packed eight to a byte."""

from pathlib import Path
from typing import Literal

import numpy as np

from treeldpc.common.errors import BadInput
from treeldpc.common.integers import ceil_div
from treeldpc.common.progress import notice

ORDERS: dict[str, Literal["big", "little"]] = {"packed": "big", "packed-lsb": "little"}


def unpack(data: bytes, path: Path, kind: str, length: int) -> np.ndarray:
    """Frames that are each filled up to whole bytes with zeros, or else frames end to end."""
    bits, padded = np.unpackbits(np.frombuffer(data, np.uint8), bitorder=ORDERS[kind]), 8 * ceil_div(length, 8)
    order = f"the {'most' if kind == 'packed' else 'least'} significant bit first"
    if len(bits) % padded == 0 and not bits.reshape(-1, padded)[:, length:].any():
        notice(f"{path}: read as packed bytes, {order}, {padded // 8} to a frame")
        return bits.reshape(-1, padded)[:, :length]
    whole = len(bits) - len(bits) % length
    if len(bits) - whole >= 8 or bits[whole:].any():
        raise BadInput(
            f"{path}: as packed bytes, {order}, its {len(bits):,} bits are no whole frames of {length:,} with zeros "
            "to fill a byte; check the code and --frame-format"
        )
    notice(f"{path}: read as packed bytes, {order}, with frames end to end")
    return bits[:whole].reshape(-1, length)
