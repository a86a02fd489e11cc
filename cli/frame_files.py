"""Files of frames, for `encode` and `decode`: text, CSV or `.npy`, one frame a row."""

import io
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from treeldpc.codes.formats.text import Line, decode_text, read_bytes, split_lines
from treeldpc.common.errors import BadInput
from treeldpc.common.files import replacing
from treeldpc.common.progress import notice

_NPY_MARK = b"\x93NUMPY"
_WHOLE_NUMBERS = re.compile(r"[0-9+-]*")
_BIT_STRING = re.compile(r"[01]{2,}")


def read_frames(path: Path, lengths: Sequence[int], what: str, *, bit_strings: bool = False) -> np.ndarray:
    """[frames, length] for one of `lengths`. The array has integers only if the file writes every value as one.

    A single row or column may hold several frames end to end. With `bit_strings`, 0110 is four values.
    """
    data = read_bytes(path)
    values = _from_npy(data, path) if data.startswith(_NPY_MARK) else _from_text(data, path, bit_strings)
    if not values.size:
        raise BadInput(f"{path} holds no numbers; give {lengths[0]} {what} a frame")
    frames = _as_frames(values, lengths)
    if frames is None:
        hint = "; it looks transposed" if len(values) in lengths else ""
        raise BadInput(
            f"{path} has {len(values):,} rows of {values.shape[1]:,} values, and a frame has {lengths[0]:,} {what}"
            f"{hint}; give one frame a row, or whole frames in one row or column"
        )
    if np.isnan(frames).any():
        frame, place = np.argwhere(np.isnan(frames))[0] + 1
        raise BadInput(f"{path}: value {place} of frame {frame} is NaN; write a number there")
    return frames


def check_output(output: Path, source: Path) -> None:
    if output.exists() and source.exists() and os.path.samefile(output, source):
        raise BadInput(f"{output} is the input file, which would be lost; choose another output file")


def write_frames(path: Path, frames: np.ndarray) -> None:
    """`.npy` and `.csv` by their names; anything else is text with blanks."""
    with replacing(path) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".npy":
            np.save(file, frames)
        else:
            np.savetxt(file, frames, "%d", "," if path.suffix.lower() == ".csv" else " ")


def _as_frames(values: np.ndarray, lengths: Sequence[int]) -> np.ndarray | None:
    if values.shape[1] in lengths:
        return values
    fitting = [length for length in lengths if 1 in values.shape and values.size % length == 0]
    return values.reshape(-1, fitting[0]) if fitting else None


def _from_npy(data: bytes, path: Path) -> np.ndarray:
    stream, formats = io.BytesIO(data), np.lib.format
    try:
        first_version = formats.read_magic(stream) == (1, 0)
        shape, fortran, dtype = (formats.read_array_header_1_0 if first_version else formats.read_array_header_2_0)(
            stream
        )
        if dtype.kind not in "biuf":
            raise ValueError(f"its values are {dtype}")
        # Not np.load, which allocates whatever size the header claims.
        flat = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        values = np.atleast_2d(flat.reshape(shape, order="F" if fortran else "C"))
    except Exception as error:  # NumPy's header parser raises many kinds
        raise BadInput(f"{path} is not a whole .npy file of real numbers ({str(error)[:80]}); save it again") from error
    rows = values.reshape(math.prod(values.shape[:-1]), values.shape[-1])
    return rows.astype(np.uint8) if dtype.kind == "b" else rows


def _from_text(data: bytes, path: Path, bit_strings: bool) -> np.ndarray:
    rows: list[np.ndarray] = []
    whole = True
    for line in split_lines(decode_text(data, str(path)), str(path)):
        if bit_strings:
            digits = [part for field in line.fields for part in (field if _BIT_STRING.fullmatch(field) else [field])]
            line = Line(line.source, line.number, digits)
        rows.append(line.floats())
        whole = whole and bool(_WHOLE_NUMBERS.fullmatch("".join(line.fields)))
        if len(rows[-1]) != len(rows[0]):
            raise line.error(f"{len(rows[-1]):,} values, where the first row has {len(rows[0]):,}; make the rows equal")
    values = np.atleast_2d(rows)
    if not whole and values.shape[1] > 2 and _numbers_the_columns(values):
        notice(f"{path}: skipped the first row, which numbers the columns")
        return values[1:]
    return values.clip(-(2**53), 2**53).astype(np.int64) if whole else values


def _numbers_the_columns(values: np.ndarray) -> bool:
    """pandas writes 0, 1, 2 and so on above the data. Above fractions, that is surely no frame."""
    return np.array_equal(values[0], np.arange(values.shape[1])) and bool(np.any(values != np.rint(values)))
