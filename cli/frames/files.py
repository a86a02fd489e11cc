"""Reading files of frames: text, CSV, `.npy`, `.mat`, Verilog's words, raw samples and packed bits."""

import argparse
import io
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from treeldpc.codes.formats.arrays import mat_numbers
from treeldpc.codes.formats.text import decode_text
from treeldpc.common.errors import BadInput

from .layout import Table, Wanted, as_frames
from .packed import ORDERS, unpack
from .storage import Data, mapped, spans, taken, whole
from .text import Block, blocks, read_text
from .words import BASES, kind_of_words, read_words

RAW = {"f32": "<f4", "f64": "<f8", "i8": "i1", "u8": "u1", "i16": "<i2", "s16": "<i2"}  # only a name can tell these
PACKED = ".bin"
FORMATS = f"text, .csv, .npy, .mat, or raw samples in a file whose name ends in .{', .'.join(RAW)}"

_NPY_MARK = b"\x93NUMPY"
_MAT_MARKS = (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")
_HEAD_BYTES = 2**16


def add_frame_options(parser: argparse.ArgumentParser) -> None:
    kinds = ("text", *BASES, *RAW, *ORDERS)
    add = parser.add_argument
    add("--frame-format", type=str.lower, choices=kinds, help="how to read FILE, if its name and content do not tell")
    add("--frame-a-column", action="store_true", help="FILE has one frame in each column, whatever its shape")


def read_table(path: Path, wanted: Wanted, kind: str | None = None, by_column: bool = False) -> Table:
    """The file's values, which may still be on the disk. `kind` and `by_column` are the frame options."""
    table = _table(mapped(path), path, kind, wanted)
    if not table.values.size:
        raise BadInput(f"{path} holds no numbers; give {wanted.length} {wanted.what} a frame, as {FORMATS}")
    return Table(table.values.T, table.kind) if by_column else table


def read_symbols(path: Path, wanted: Wanted, kind: str | None = None, by_column: bool = False) -> np.ndarray:
    """Frames of bits, or of symbols of the field, one a row."""
    frames = as_frames(read_table(path, wanted, kind, by_column), path, wanted)
    check_symbols(frames, path, wanted.field, wanted.what)
    return frames


def check_symbols(frames: np.ndarray, path: Path, field: int, what: str) -> None:
    rule = (
        f"{what} are only 0 and 1" if field == 2 else f"{what} of GF({field}) are whole numbers from 0 to {field - 1}"
    )
    if found := find_value(frames, lambda values: ~is_symbol(values, field)):
        raise BadInput(f"{path}: {found}, and {rule}; correct it")


def is_symbol(values: np.ndarray, field: int) -> np.ndarray:
    return (values >= 0) & (values < field) & (values == np.floor(values) if values.dtype.kind == "f" else True)


def find_value(frames: np.ndarray, test: Callable[[np.ndarray], np.ndarray]) -> str:
    """In words, the first value for which the test holds; nothing if there is none."""
    for span in spans(*frames.shape):
        if (found := test(piece := taken(frames, span))).any():
            frame, place = np.unravel_index(found.argmax(), found.shape)
            value = f"{piece[frame, place]:g}".replace("nan", "NaN")
            return f"value {place + 1} of frame {span.start + frame + 1} is {value}"
    return ""


def _table(data: Data, path: Path, kind: str | None, wanted: Wanted) -> Table:
    head = data[:_HEAD_BYTES]
    if not kind and head.startswith(_NPY_MARK):
        return Table(_from_npy(data, path), "")
    if not kind and head.startswith(_MAT_MARKS):
        return Table(mat_numbers(whole(data, path), str(path)), "")
    kind = kind or _binary_kind(data, path, wanted)
    if kind in ORDERS:
        return Table(unpack(whole(data, path), path, kind, min(wanted.lengths)), kind)
    if kind in RAW:
        if len(data) % (sample := np.dtype(RAW[kind])).itemsize:
            raise BadInput(f"{path} ends within a {sample} sample; it is truncated, or holds another type")
        return Table(np.frombuffer(data, sample)[:, None], kind)
    rest = blocks(data, path)
    try:
        first = next(rest, Block("", 1, False))
    except BadInput as error:
        raise BadInput(f"{path} is binary, or damaged text; name its --frame-format, or give {FORMATS}") from error
    if not kind and (wanted.field == 2 or wanted.soft):
        kind = kind_of_words(first.text, path, wanted)
    if kind in BASES:
        return read_words(decode_text(whole(data, path), str(path)), path, kind, wanted)
    return read_text(first, rest, path, wanted)


def _binary_kind(data: Data, path: Path, wanted: Wanted) -> str | None:
    suffix = path.suffix.lower()
    if suffix == PACKED and wanted.field == 2 and not wanted.soft and whole(data, path).strip(b"01,; \t\r\n"):
        return "packed" if data[:].strip(b"\0\1") else "u8"
    return suffix[1:] if suffix[1:] in RAW else None


def _from_npy(data: Data, path: Path) -> np.ndarray:
    stream, formats = io.BytesIO(data[:_HEAD_BYTES]), np.lib.format
    try:
        first_version = formats.read_magic(stream) == (1, 0)
        shape, fortran, dtype = (formats.read_array_header_1_0 if first_version else formats.read_array_header_2_0)(
            stream
        )
        if dtype.kind not in "biuf":
            raise ValueError(f"its values are {dtype}")
        # Not np.load, which allocates whatever size the header claims.
        flat = np.frombuffer(data, np.uint8 if dtype.kind == "b" else dtype, math.prod(shape), stream.tell())
        values = np.atleast_2d(flat.reshape(shape, order="F" if fortran else "C"))
    except Exception as error:  # NumPy's header parser raises many kinds
        raise BadInput(f"{path} is not a whole .npy file of real numbers ({str(error)[:80]}); save it again") from error
    return values.reshape(math.prod(values.shape[:-1]), values.shape[-1])
