"""A design together with the hardware chosen for it."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from treeldpc.codes import Code
from treeldpc.common.errors import BadInput
from treeldpc.common.integers import ceil_div
from treeldpc.golden import Design, Schedule

from .verilog.identifiers import check_module_name

DEFAULT_TOP = "ldpc_decoder"
MAX_BEAT = 256
MAX_TURNS = 8
OUTPUTS = ("codeword", "message")
"""What an output frame can carry: all n decided bits, or the k of them in the code's message columns."""

Layout = Mapping[str, Sequence[int]]
"""Tables that an architecture worked out along with its schedule. They are stored in the design's folder."""


@dataclass(frozen=True)
class Shape:
    """How much hardware.

    `variant` names a way of building the architecture, where it has several. `turns` is the number of frames that take
    turns in a ring.
    """

    arch: str
    lanes: int
    beat: int
    variant: str = ""
    turns: int = 1

    def __str__(self) -> str:
        variant = f" ({self.variant})" if self.variant else ""
        turns = f", {self.turns} frames in turn" if self.turns > 1 else ""
        return f"{self.arch}{variant}, {self.lanes} lane{'s' * (self.lanes != 1)}{turns}, beat {self.beat}"


def check_beat(beat: int) -> None:
    """Raise BadInput unless a transfer can carry so many code bits."""
    if not 1 <= beat <= MAX_BEAT:
        raise BadInput(f"beat is {beat}; a transfer carries from 1 to {MAX_BEAT} code bits")


def check_turns(turns: int) -> None:
    """Raise BadInput unless so many frames can take turns."""
    if not 1 <= turns <= MAX_TURNS:
        raise BadInput(f"turns is {turns}; from 1 to {MAX_TURNS} frames can take turns")


def check_output(output: str) -> None:
    """Raise BadInput unless it is one of `OUTPUTS`."""
    if output not in OUTPUTS:
        raise BadInput(f"output is {output!r}; choose {' or '.join(OUTPUTS)}")


def output_columns(code: Code, output: str) -> np.ndarray:
    """The columns of H whose decided bits an output frame carries, in the order in which it does."""
    check_output(output)
    return code.info_positions if output == "message" else np.arange(code.n)


def core_fingerprint(design: Design, output: str) -> str:
    """The design's own fingerprint, unless the output or the message's columns are not the usual ones.

    Bitstreams store it, so what goes into it must never change.
    """
    if output == "codeword" and design.code.message_columns is None:
        return design.fingerprint
    columns = np.asarray(design.code.info_positions, "<i8").tobytes()
    return hashlib.sha256(f"{design.fingerprint} {output} ".encode() + columns).hexdigest()


@dataclass(frozen=True, eq=False)
class Blueprint:
    """All that is needed to write `decoder.v`. `board` is the one it was sized for; `output` is in `OUTPUTS`."""

    design: Design
    shape: Shape
    layout: Layout = field(default_factory=dict)
    top: str = DEFAULT_TOP
    board: str = ""
    output: str = "codeword"

    def __post_init__(self) -> None:
        check_module_name(self.top)
        check_beat(self.shape.beat)
        check_turns(self.shape.turns)
        check_output(self.output)

    @property
    def fingerprint(self) -> str:
        """64 hex digits. Two cores with the same fingerprint give the same bits and status for every frame."""
        return core_fingerprint(self.design, self.output)

    @property
    def beats(self) -> int:
        """Transfers in an input frame."""
        return ceil_div(self.design.code.n, self.shape.beat)

    @property
    def output_columns(self) -> np.ndarray:
        """The columns of H whose decided bits an output frame carries, in the order in which it does."""
        return output_columns(self.design.code, self.output)

    @property
    def output_bits(self) -> int:
        """Bits in an output frame."""
        return len(self.output_columns)

    @property
    def output_beats(self) -> int:
        """Transfers in an output frame."""
        return ceil_div(self.output_bits, self.shape.beat)

    def require_schedule(self, schedule: Schedule) -> None:
        """Raise BadInput unless the design has the schedule that its hardware would follow."""
        if schedule != self.design.schedule:
            raise BadInput(
                f"the design's schedule is not the one that this {self.shape.arch} decoder follows; "
                "generate the design again from its code, giving changes as options"
            )
