"""Codes by name."""

import re
from pathlib import Path

from .code import Code
from .constructions.cyclic import cyclic_eg, cyclic_type2_l3
from .field import Field
from .formats import read_matrix


def load_code(name_or_path: str | Path, *, transpose: bool = False) -> Code:
    """A named code, or the one in a matrix file."""
    if match := re.fullmatch(r"(type2_l3|eg)_p(\d+)s(\d+)", str(name_or_path).lower()):
        return (cyclic_eg if match[1] == "eg" else cyclic_type2_l3)(Field(int(match[2]), int(match[3]))).code
    return read_matrix(name_or_path, transpose=transpose)
