"""Reading and writing matrix files."""

from pathlib import Path

from treeldpc.common.files import write_atomic

from ..code import Code
from .alist import alist_text, parse_alist
from .text import read_lines


def read_matrix(path: Path | str, *, transpose: bool = False, exact: bool = False) -> Code:
    """Read H. With `exact`, take it as stored and print nothing."""
    code = parse_alist(list(read_lines(path, quiet=exact)), Path(path).stem)
    return code.transposed() if transpose else code


def write_matrix(code: Code, path: Path | str) -> None:
    """Write H."""
    write_atomic(Path(path), alist_text(code))
