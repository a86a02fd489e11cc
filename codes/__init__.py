"""What a code is: its parity-check matrix, the paper's constructions, matrix files, encoders and analysis."""

from .catalog import load_code
from .code import Code
from .constructions.random_codes import random_code
from .encoder import Encoder
from .formats import read_matrix, write_matrix

__all__ = ["Code", "Encoder", "load_code", "random_code", "read_matrix", "write_matrix"]
