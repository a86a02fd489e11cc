"""Compressed columns or rows: an array of indices, and one of the places in it where each column or row starts."""

import re

import numpy as np

from treeldpc.common.errors import BadInput

from ..code import Code
from ..limits import check_size
from .lists import COLUMNS, ROWS
from .sheet import Sheet

_STARTS = re.compile(r"(?i)(col(?:umn)?|row|ind(?:ex)?)_?(?:ptrs?|pointers?|starts?|offsets?)")
_INDICES = re.compile(r"(?i)(?:(?:row|col(?:umn)?)_?)?(?:ind|idx|indices|index)|(?:row|col)_?vals?")
_ENTRIES = re.compile(r"(?i)data|nzval|val(?:ue)?s?")


def from_compressed(arrays: list[Sheet], format: str | None) -> Sheet | None:
    """H, if a program's arrays are named as SciPy's, Julia's and most C libraries' are. `format` is the user's."""
    found = [[each for each in arrays if name.fullmatch(each.variable)] for name in (_STARTS, _INDICES, _ENTRIES)]
    if len(found[0]) != 1 or len(found[1]) != 1:
        return None
    sheet, names = found[0][0], f"{found[0][0].variable} and {found[1][0].variable}"
    starts, indices = sheet.numbers.values, found[1][0].numbers.values
    first, degrees = int(starts[0]), np.diff(starts)
    if first not in (0, 1) or (degrees < 0).any() or starts[-1] - first != len(indices) or not len(indices):
        problem = f"{sheet.variable} must rise from 0 or 1 by the {len(indices)} entries of {found[1][0].variable}"
        raise BadInput(f"{sheet.source}: {problem}; one of them is truncated or mistyped")
    if any((each.numbers.values != 1).any() for each in found[2]):
        raise BadInput(f"{sheet.source}: {found[2][0].variable} has an entry other than 1; store only the ones of H")
    shape = [each.numbers.values.tolist() for each in arrays if each.variable in ("shape", "size")]
    m, n = shape[0] if shape and len(shape[0]) == 2 else (sheet.stated(ROWS), sheet.stated(COLUMNS))
    by_column = _is_by_column(sheet, format, len(degrees), m, n)
    owners, others = np.repeat(np.arange(len(degrees)), degrees), indices - first
    if (n if by_column else m) not in (None, len(degrees)):
        raise BadInput(f"{sheet.source}: {sheet.variable} has {len(starts)} entries, which do not fit the sizes given")
    size = (m if by_column else n) or int(others.max()) + 1
    check_size(sheet.source, size, len(degrees), len(others))
    code = Code.from_edges(owners, others, len(degrees), size, sheet.source)
    remark = f"read {names} as compressed {'columns' if by_column else 'rows'}, counted from {first}"
    return Sheet.holding(code.transposed() if by_column else code, remarks=[remark])


def _is_by_column(sheet: Sheet, format: str | None, count: int, m: int | None, n: int | None) -> bool:
    kinds = set(re.findall(r"(?i)(?<![a-z])cs([cr])(?![a-z])", sheet.title.lower()))
    for said in (format, sheet.variable.lower(), "".join(kinds) if len(kinds) == 1 else None):
        if said and said[0] in "cr":
            return said[0] == "c"
    if (m == count) != (n == count):
        return n == count
    raise BadInput(f"{sheet.source}: {sheet.variable} may start rows or columns; give --format rows or columns")
