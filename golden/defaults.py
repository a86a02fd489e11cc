"""Default widths and scaling for a code."""

from treeldpc.codes import Code

from .arithmetic import Arithmetic

DEFAULT_ITERATIONS = 30


def default_arithmetic(
    code: Code,
    *,
    llr_bits: int | None = None,
    message_bits: int | None = None,
    llr_scale: float | None = None,
    scale: float | None = None,
    offset: float | None = None,
) -> Arithmetic:
    """The arithmetic for `code`: what is given stands, and the rest is chosen to suit it."""
    dense = code.edges / code.n >= 9
    llr_bits = llr_bits or (4 if dense else 5)
    return Arithmetic(
        llr_bits=llr_bits,
        message_bits=message_bits or (3 if dense else 4),
        llr_scale=llr_scale or (1.125 if dense else 1) * 2.0 ** (llr_bits - 4),
        scale=scale or (0.375 if dense else 0.75),
        offset=offset or 0.0,
    )
