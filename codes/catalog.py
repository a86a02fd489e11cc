"""Turning what a user calls a code into a `Code`."""

import json
import os
from pathlib import Path

from treeldpc.common.errors import BadInput

from .code import Code
from .constructions.names import NAME_FORMS, nearest_name, parse_name
from .formats import read_matrix
from .formats.text import decode_text, read_bytes


def _from_design_folder(folder: Path) -> Code:
    matrix, design = folder / "code.alist", folder / "design.json"
    if not (matrix.is_file() and design.is_file()):
        raise BadInput(f"{folder} is a folder without code.alist and design.json; give a file or a folder from `gen`")
    stored = read_matrix(matrix, exact=True)
    text = decode_text(read_bytes(design), str(design))
    try:
        facts = json.loads(text)
        name, punctured = str(facts["name"]), list(facts["punctured"])
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise BadInput(f"{design} does not give the code's name and punctured columns; run `gen` again") from error
    return Code.from_edges(stored.edge_rows, stored.edge_columns, stored.m, stored.n, name, punctured)


def load_code(name_or_path: str | Path, *, transpose: bool = False) -> Code:
    """A named code, the one in a matrix file, or the one in a folder that `gen` wrote.

    A name wins over a file of that name; write `./name` or pass a `Path` for the file.
    """
    text, path = str(name_or_path), Path(os.path.expanduser(name_or_path))
    if isinstance(name_or_path, str) and (name := parse_name(text)):
        code = name.code()
    elif not text or not os.path.exists(path):
        if path.suffix or len(path.parts) > 1:
            raise BadInput(f"cannot read {text}: no such file; check the path")
        hint = f"did you mean {nearest}?" if (nearest := nearest_name(text)) else "see `treeldpc codes`."
        raise BadInput(f"{text[:100]!r} is neither a code name nor a file; {hint} Names: {NAME_FORMS}")
    elif path.is_dir():
        code = _from_design_folder(path)
    else:
        return read_matrix(path, transpose=transpose)
    return code.transposed() if transpose else code
