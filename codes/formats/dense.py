"""H written out in full, a row a line, perhaps under a line that gives its size."""

import itertools
import re
from dataclasses import replace

import numpy as np

from treeldpc.common.errors import BadInput

from ..code import Code
from ..limits import check_size
from .labels import numbers_the_columns
from .sheet import Reading, Sheet
from .text import Line, Table

NOT_BINARY = "codes over larger fields are not supported, and a table of shifts needs --lift Z"


def is_run_of_bits(line: Line) -> bool:
    """Whether the row is written without separators, as 0110."""
    return len(line.fields) == 1 and line.fields[0].isascii() and line.fields[0].isdigit()


def ones_of(line: Line, values: np.ndarray) -> np.ndarray:
    """The positions of the ones among values that must be 0 or 1."""
    if (bad := np.flatnonzero((values != 0) & (values != 1))).size:
        raise line.error(f"an entry is {values[bad[0]]:g}, but a binary matrix holds only 0 and 1; {NOT_BINARY}")
    return np.flatnonzero(values)


def parse_dense(sheet: Sheet) -> Reading:
    if sheet.stored:
        return Reading(sheet.stored(sheet.name))
    first = sheet.head[0]
    sizes = first.integers().tolist() if len(first.fields) == 2 and first.floats().max() > 1 else []
    is_headed = len(first.fields) > 2 and numbers_the_columns(first) and sheet.labels is None
    rows: list[np.ndarray] = []
    n = edges = 0
    line = first
    for line in itertools.islice(sheet.lines, int(bool(sizes) or is_headed), None):
        values = (replace(line, fields=list(line.fields[0])) if is_run_of_bits(line) else line).floats()
        n = n or len(values)
        if len(values) != n:
            raise line.error(f"{len(values)} entries where the first row has {n}; the row is truncated or mistyped")
        rows.append(ones_of(line, values))
        edges += len(rows[-1])
        check_size(line.place, n, len(rows), edges)
    m = len(rows)
    if not m:
        raise first.error("there is a heading but no rows, so the file is truncated")
    if sizes not in ([], [m, n], [n, m], [n, n - m]):
        raise line.error(f"{m} rows of {n}, where the first line gives {sizes}; truncated, or a wrong first line")
    if m == 1 and sheet.is_wrapped:
        raise first.error(f"this is one list of {n} entries, without rows; write each row on its own line")
    if edges == n * m and isinstance(sheet.lines, Table) and re.search(r"(?m)^\t|\t *\t|\t$", sheet.lines.text):
        # Tabs run together, so a sheet whose zeros were left blank reads as a narrow matrix of ones.
        raise BadInput(f"{sheet.source} has only ones, with empty cells between the tabs; write 0 in the empty cells")
    role = "gives the sizes" if sizes else "numbers the columns" if is_headed else ""
    remark = role and f"line {first.number} {role}, and is no row of H"
    return Reading(Code.from_rows(rows, n, sheet.name), remark, _changed_later(sheet))


def _changed_later(sheet: Sheet) -> str:
    """A script may list one part of H and compute the rest."""
    assignments = re.findall(
        r"(?m)^[ \t]*+H(?:[(\[].{0,80}[)\]])? *+(?:=|<-)(?! *+(?:sparse|logical)\(H\))", sheet.title
    )
    if not sheet.variable or len(assignments) <= (sheet.variable == "H"):
        return ""
    return f"only the array {sheet.variable} was read, and the rest of the script, which sets H, was not run"


def dense_text(code: Code, separator: str) -> bytes:
    characters = np.repeat(code.dense() + ord("0"), 2, axis=1)
    characters[:, 1::2] = ord(separator)
    characters[:, -1] = ord("\n")
    return characters.tobytes()
