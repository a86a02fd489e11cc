"""Numba's cache on disk, made to compile again where it is damaged or cannot be written. This uses Numba's internals.

It holds for the whole process, as galois caches functions too. The files stay readable by a plain Numba.
"""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

_MARK = b"crc32"  # it and the checksum follow the pickle, where a reader of pickles does not look


class _CheckedFiles(caching.IndexDataCacheFile):
    def save(self, key: Any, data: Any) -> None:
        with suppress(OSError):
            super().save(key, data)

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # a damaged pickle can raise anything
            return super().load(key)

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}

    def _load_data(self, name: str) -> Any:
        """Damaged machine code unpickles well, and then crashes or gives wrong results."""
        data = Path(self._data_path(name)).read_bytes()
        body, mark, checksum = data[: -len(_MARK) - 4], data[-len(_MARK) - 4 : -4], data[-4:]
        return None if mark == _MARK and checksum != zlib.crc32(body).to_bytes(4) else pickle.loads(data)

    def _dump(self, obj: Any) -> bytes:
        data = super()._dump(obj)
        return data + _MARK + zlib.crc32(data).to_bytes(4)


def guard_cache() -> None:
    """Check the cache of every function that is defined from now on."""
    caching.IndexDataCacheFile = _CheckedFiles  # type: ignore[misc]


def cached_njit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Numba's `njit`, with a checked cache if there is a folder for one."""
    guard_cache()

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # no folder is writable
            return numba.njit(**options)(function)

    return decorate
