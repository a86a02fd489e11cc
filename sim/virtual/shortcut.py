"""A fixed name for a pseudo-terminal, whose own changes from run to run."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from treeldpc.common.errors import BadInput


def check_shortcut(link: Path | None) -> None:
    """Raise BadInput if something is in the way. A link that leads nowhere, as a killed run leaves, is not."""
    if link and link.exists():
        raise BadInput(f"{link} already exists; remove it, or choose another --link")


@contextmanager
def shortcut(link: Path | None, port: str) -> Iterator[str]:
    """Yield the name by which to reach `port`: `link`, if there is one, for the length of the block."""
    if link is None:
        yield port
        return
    if not (link.is_symlink() and link.readlink() == Path(port)):  # the terminal of a killed run may be ours now
        check_shortcut(link)
    link.parent.mkdir(parents=True, exist_ok=True)
    link.unlink(missing_ok=True)
    link.symlink_to(port)
    try:
        yield str(link.absolute())
    finally:
        with suppress(OSError):
            if link.readlink() == Path(port):
                link.unlink()
