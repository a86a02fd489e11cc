"""A design together with the hardware chosen for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from treeldpc.golden import Design

from .identifiers import check_module_name

DEFAULT_TOP = "ldpc_decoder"
MAX_BEAT = 256

Layout = Mapping[str, Sequence[int]]
"""Tables that an architecture worked out along with its schedule. They are stored in the design's folder."""


@dataclass(frozen=True)
class Shape:
    """How much hardware. `variant` names a way of building the architecture, where it has several."""

    arch: str
    lanes: int
    beat: int
    variant: str = ""


@dataclass(frozen=True, eq=False)
class Blueprint:
    """All that is needed to write `decoder.v`. `board` is the one it was sized for."""

    design: Design
    shape: Shape
    layout: Layout = field(default_factory=dict)
    top: str = DEFAULT_TOP
    board: str = ""

    def __post_init__(self) -> None:
        check_module_name(self.top)

    @property
    def beats(self) -> int:
        """Transfers in a frame."""
        return -(-self.design.code.n // self.shape.beat)
