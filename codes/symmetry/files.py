"""A symmetry in a text file: the image of each column, pairs of a column and its image, or cycles."""

import os
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from treeldpc.common.errors import BadInput

from ..formats.text import COMMENT, Line, Table, decode_text, read_bytes, split_lines
from ..matrix import Matrix
from .given import given_symmetry
from .parent import Symmetry

_FORMS = "give the column that each column goes to, or cycles such as (0,1,2)(3,4,5)"


def _cycles(text: str, source: str) -> tuple[np.ndarray, np.ndarray]:
    *groups, rest = text.rstrip("; \t\n").split(")")
    if rest or not all(re.fullmatch(r"\s*+\([0-9,\s]*+", group) for group in groups):
        raise BadInput(f"{source} holds something other than cycles of whole numbers; {_FORMS}")
    cycles = [Line(source, 1, re.findall("[0-9]+", group)).integers() for group in groups]
    return np.concatenate(cycles), np.concatenate([np.roll(cycle, -1) for cycle in cycles])


def _listed(table: Table, n: int) -> tuple[np.ndarray, np.ndarray]:
    lines = [line.integers() for line in table]
    if len(lines) == n > 2 and all(len(line) == 2 for line in lines):
        columns, images = np.transpose(lines)
        return columns, images
    if (count := sum(map(len, lines))) != n:
        raise BadInput(f"{table.source} holds {count:,} numbers, and H has {n:,} columns; {_FORMS}")
    images = np.concatenate(lines)
    return np.arange(n) + (images.min() > 0), images


def read_symmetry(path: str | os.PathLike[str], code: Matrix) -> Symmetry:
    """The file's symmetry, checked against H. Its columns may count from 0 or from 1."""
    source = str(path)
    text = decode_text(read_bytes(Path(os.path.expanduser(path))), source)
    table = split_lines(re.sub(r"^(\s*)\[|\];?\s*$", r"\1", text), source)
    data = "\n".join(COMMENT.split(line, maxsplit=1)[0] for line in table.text[table.start :].split("\n"))
    columns, images = _cycles(data, source) if data.lstrip().startswith("(") else _listed(table, code.n)
    numbers = np.concatenate([columns, images])
    low, high = int(numbers.min(initial=1)), int(numbers.max(initial=0))
    if low < 0 or high >= code.n + (low > 0):
        raise BadInput(
            f"{source} names columns from {low} to {high}, and H has {code.n:,}; count them all from 0 or all from 1"
        )
    if (counts := np.bincount(columns, minlength=1)).max() > 1:
        raise BadInput(f"{source} says twice where column {np.argmax(counts)} goes; name each column once")

    def counted_from(first: int) -> Symmetry:
        step = np.arange(code.n)
        step[columns - first] = images - first
        return given_symmetry(code, step, f"the permutation in {source}")

    if low > 0 and high < code.n:  # cycles may leave out both the first and the last column
        with suppress(BadInput):
            return counted_from(0)
    return counted_from(int(low > 0))
