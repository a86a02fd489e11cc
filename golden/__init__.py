"""What decoding means: arithmetic, schedules, channels and the plain NumPy models."""

from .arithmetic import Arithmetic
from .channel import awgn_llrs, pam_levels, pam_llrs, quantize, random_codewords, symbol_llrs
from .decoded import Decoded
from .defaults import default_arithmetic, default_iterations
from .design import Design
from .flipping import Flipping
from .floating import FloatingDesign, decode_floating
from .model import decode
from .schedule import Schedule

__all__ = [
    "Arithmetic",
    "Decoded",
    "Design",
    "Flipping",
    "FloatingDesign",
    "Schedule",
    "awgn_llrs",
    "decode",
    "decode_floating",
    "default_arithmetic",
    "default_iterations",
    "pam_levels",
    "pam_llrs",
    "quantize",
    "random_codewords",
    "symbol_llrs",
]
