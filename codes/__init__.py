"""What a code is: its parity-check matrix, the paper's constructions, matrix files, encoders and analysis."""

from .catalog import load_code
from .code import Code
from .encoder import Encoder

__all__ = ["Code", "Encoder", "load_code"]
