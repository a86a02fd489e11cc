"""Arrays that stay on the disk, so that a long file needs the memory of one piece."""

import mmap
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from treeldpc.codes.formats.text import MAX_FILE_BYTES, read_bytes
from treeldpc.common.errors import BadInput

Data = bytes | mmap.mmap

PIECE_VALUES = 2**20


def mapped(path: Path) -> Data:
    """The content of a file. A pipe or a short file is read whole."""
    with suppress(OSError, ValueError):
        if path.is_file() and path.stat().st_size > PIECE_VALUES:
            with path.open("rb") as file:
                return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return read_bytes(path)


def whole(data: Data, path: Path) -> bytes:
    """For a format that cannot be read in pieces."""
    if len(data) > MAX_FILE_BYTES:
        raise BadInput(f"{path} is past the limit of {MAX_FILE_BYTES:,} bytes for its format; save it as .npy")
    return data[:]


def release(holder: Any) -> None:
    """Give back the pages that were read of the file behind an array, if there is one."""
    while holder is not None and not isinstance(holder, mmap.mmap):
        holder = holder.obj if isinstance(holder, memoryview) else getattr(holder, "base", None)
    if holder is not None:
        holder.madvise(mmap.MADV_DONTNEED)


def taken(array: np.ndarray, rows: slice | np.ndarray) -> np.ndarray:
    """A copy in memory."""
    copy = np.array(array[rows], order="C")
    release(array)
    return copy


def spans(count: int, width: int, values: int = PIECE_VALUES) -> Iterator[slice]:
    """Cut rows of this width into pieces. A decoder works on 64 frames at once, so a piece has that many if it may."""
    step = max(1, values // width, min(64, 8 * values // width))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


class Spool:
    """Numbers end to end, in the narrowest type that holds them all. Past one piece they go to a temporary file."""

    def __init__(self) -> None:
        self._pending: list[np.ndarray] = []
        self._waiting = 0
        self._file: IO[bytes] | None = None
        self._dtype = np.dtype(np.int8)

    def add(self, values: np.ndarray) -> None:
        self._pending.append(values.ravel())
        self._waiting += values.size
        if self._waiting > PIECE_VALUES:
            self._flush()

    def array(self) -> np.ndarray:
        """All that was added. The spool is then spent."""
        if self._file is None:
            return self._drained()
        self._flush()
        return self._stored()

    def _drained(self) -> np.ndarray:
        values = np.concatenate([np.zeros(0, np.int8), *self._pending])
        self._pending, self._waiting = [], 0
        is_small = values.dtype.kind != "f" and np.abs(values).max(initial=0) < 128
        return values.astype(np.int8) if is_small else values

    def _stored(self) -> np.ndarray:
        assert self._file
        with self._file as file:
            file.flush()
            self._file = None
            return np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), self._dtype)

    def _flush(self) -> None:
        values = self._drained()
        wider = np.result_type(values, self._dtype)
        earlier = self._stored() if self._file and wider != self._dtype else np.zeros(0)
        try:
            self._file, self._dtype = self._file or tempfile.TemporaryFile(), wider  # noqa: SIM115
            for span in spans(len(earlier), 1):
                self._file.write(taken(earlier, span).astype(wider).data)
            self._file.write(values.astype(wider).data)
        except OSError as error:
            raise BadInput(
                f"cannot keep a long text's numbers in {tempfile.gettempdir()}: {error.strerror}; "
                "set TMPDIR to a folder with more room, or give them as .npy"
            ) from error
