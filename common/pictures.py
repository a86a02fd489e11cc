"""Writing a picture to a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from .errors import BadInput
from .files import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")
_STYLE = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "treeldpc", "font.size": 9}


def check_picture_path(path: Path) -> None:
    """Raise BadInput unless the name says which format to write."""
    if path.suffix.lower() not in SUFFIXES:
        raise BadInput(f"cannot tell the format of {path}; end its name with {', '.join(SUFFIXES)}")


@contextmanager
def picture(path: Path, width: float, height: float, dpi: int = 110) -> Iterator["Figure"]:
    """A figure of so many inches, which is written when the block ends. The same drawing gives the same file."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from PIL import Image

    check_picture_path(path)
    with rc_context(_STYLE), replacing(path) as scratch:  # type: ignore[arg-type]
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure
        figure.savefig(scratch, dpi=dpi, metadata={"Date": None} if path.suffix.lower() == ".svg" else None)
        if path.suffix.lower() == ".png":  # a palette makes the file a third of the size
            with Image.open(scratch) as image:
                small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
            small.save(scratch, optimize=True)
