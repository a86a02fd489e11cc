"""The per-user store of compiled simulators, keyed by content and safe to share between processes."""

import fcntl
import hashlib
import os
import shutil
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from treeldpc.common import tools
from treeldpc.common.progress import notice

_CHECKSUMS = "checksums"
_KEPT = 300
_GRACE_SECONDS = 24 * 3600  # an entry used since then may still be running


def entry(kind: str, *content: str | bytes) -> Path:
    """The folder for a thing made from exactly `content`. It exists only once it is complete."""
    digest = hashlib.sha256(_CHECKSUMS.encode())  # apart from an older release's entries, which have none
    for part in content:
        digest.update(hashlib.sha256(part if isinstance(part, bytes) else os.fsencode(part)).digest())
    return tools.plain_folder() / "simulators" / f"{kind}-{digest.hexdigest()[:24]}"


def ensure(folder: Path, fill: Callable[[Path], None]) -> Path:
    """Make an entry unless it is there and undamaged, by letting `fill` write into an empty folder. Others wait."""
    folder.parent.mkdir(exist_ok=True)
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not _is_whole(folder):
            if folder.exists():
                notice(f"{folder} is damaged, and is built again.")
                shutil.rmtree(folder)
            _prune(folder.parent)
            scratch = folder.with_suffix(".part")
            shutil.rmtree(scratch, ignore_errors=True)  # left by a process that was killed
            scratch.mkdir()
            try:
                fill(scratch)
                (scratch / _CHECKSUMS).write_bytes(_checksums(scratch))
                scratch.rename(folder)
            finally:
                shutil.rmtree(scratch, ignore_errors=True)
    return folder


def _is_whole(folder: Path) -> bool:
    try:
        return (folder / _CHECKSUMS).read_bytes() == _checksums(folder)
    except OSError:
        return False


def _checksums(folder: Path) -> bytes:
    """Each file's name, content and permission to run."""
    files = sorted(path for path in folder.iterdir() if path.name != _CHECKSUMS and path.is_file())
    return repr([(path.name, zlib.crc32(path.read_bytes()), os.access(path, os.X_OK)) for path in files]).encode()


def _prune(store: Path) -> None:
    """Drop the entries that were used longest ago. Each use touches the entry's lock."""
    with suppress(FileNotFoundError):  # another process is pruning
        used = sorted((lock.stat().st_mtime, lock) for lock in store.glob("*.lock"))
        for when, lock in used[:-_KEPT]:
            if when < time.time() - _GRACE_SECONDS:
                with suppress(OSError):
                    lock.with_suffix("").rename(lock.with_suffix(".part"))
                shutil.rmtree(lock.with_suffix(".part"), ignore_errors=True)
                lock.unlink()
