"""Writing files so that a failure or a kill leaves the old content whole."""

import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .errors import BadInput


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` if the block succeeds."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    if os.path.exists(target) and not os.path.isfile(target):
        raise BadInput(f"cannot write {path}: it is not a plain file; give a file name")
    if _is_own_output(target):
        raise BadInput(f"cannot write {path}: this command's own output already goes there; give another file name")
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(target)
    except OSError as error:
        obstacle = next((parent for parent in path.parents if os.path.isfile(parent)), None)
        cause = f"{obstacle} is a file, not a folder" if obstacle else error.strerror
        raise BadInput(f"cannot write {path}: {cause}; choose another output path") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _is_own_output(target: Path) -> bool:
    """Replacing such a file, as `-o /dev/stdout >> log` would, loses what it held."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(target.stat(), os.fstat(descriptor)):
                return True
    return False


def write_atomic(path: Path, content: str | bytes) -> None:
    """Write text (as UTF-8) or bytes, all or nothing."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def write_together(files: Mapping[Path, str]) -> None:
    """Write several texts. None replaces its old file until all are on the disk."""
    with ExitStack() as pending:
        for path, text in files.items():
            pending.enter_context(replacing(path)).write_bytes(text.encode())
