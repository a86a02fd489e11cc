"""A design together with the hardware chosen for it."""

import hashlib
import json
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Protocol

import numpy as np

from treeldpc.codes import Code
from treeldpc.common.errors import BadInput
from treeldpc.common.integers import ceil_div
from treeldpc.golden import Arithmetic, Design, Schedule

from .goal import NO_GOAL, Goal
from .interface import Interface, sent_columns
from .sizing.bus import BusSizes
from .target import Target
from .verilog.identifiers import check_module_name

DEFAULT_TOP = "ldpc_decoder"
MAX_BEAT = 256
MAX_TURNS = 8
MAX_COPIES = 16
SOFT_OUTPUTS = ("posterior", "extrinsic")
OUTPUTS = ("codeword", "message", *SOFT_OUTPUTS)
"""What an output frame can carry: all n decided bits, the k of them in the message columns, or a byte a column."""

Layout = Mapping[str, Sequence[int]]
"""Tables that an architecture worked out along with its schedule. They are stored in the design's folder."""


@dataclass(frozen=True)
class Line:
    """A promise: frames may start every `clocks_per_frame`, and each has left within `latency_clocks`.

    The rest is the rule by which they share the engine. A frame that has waited `wait_clocks` is not decoded. One that
    has nearly done so gets `fewest_iterations`, and one more for each `iteration_clocks` that it has waited less, up to
    `most_iterations`. With second tries, a try that begins after `hurry_clocks` is its frame's last.
    """

    clocks_per_frame: int
    latency_clocks: int
    wait_clocks: int
    iteration_clocks: int
    fewest_iterations: int
    most_iterations: int
    hurry_clocks: int = 0

    @classmethod
    def of(cls, clocks_per_frame: int, latency_clocks: int) -> "Line":
        """A promise that has no rule yet."""
        return cls(clocks_per_frame, latency_clocks, 0, 0, 0, 0)

    @property
    def frames_inside(self) -> int:
        """Those that come in one latency."""
        return ceil_div(self.latency_clocks, self.clocks_per_frame)


@dataclass(frozen=True)
class Shape:
    """How much hardware.

    `variant` names a way of building the architecture, where it has several. `turns` is the number of interleaved
    frames in a ring. With `flip_passes`, bit flipping stands in front of a min-sum core whose beat is `inner_beat`, and
    `flip_window` words of results can wait behind a frame that needs min-sum. With `retries`, min-sum decodes a doubted
    frame up to so many more times, and `retry_window` frames can be in that stage. With a `line`, a deadline
    stands around it all. Inside those stages, `copies` of the engine take frames in turn.
    """

    arch: str
    lanes: int
    beat: int
    variant: str = ""
    turns: int = 1
    flip_passes: int = 0
    inner_beat: int = 0
    flip_window: int = 0
    retries: int = 0
    retry_window: int = 0
    copies: int = 1
    line: Line | None = None

    @property
    def kind(self) -> str:
        """The architecture and its variant."""
        return f"{self.arch} ({self.variant})" if self.variant else self.arch

    def __str__(self) -> str:
        turns = f", {self.turns} interleaved frames" if self.turns > 1 else ""
        passes = f"{self.flip_passes} flipping {'pass' if self.flip_passes == 1 else 'passes'}, then "
        lanes = f"{self.lanes} {'lane' if self.lanes == 1 else 'lanes'}"
        line = f", a frame every {self.line.clocks_per_frame:,} clocks" if self.line else ""
        retries = f", {self.retries} {'retry' if self.retries == 1 else 'retries'}" if self.retries else ""
        kind = f"{self.copies} copies of {self.kind}" if self.copies > 1 else self.kind
        return f"{passes if self.flip_passes else ''}{kind}, {lanes}{turns}, beat {self.beat}{retries}{line}"


@dataclass(frozen=True)
class EncoderShape:
    """How much hardware an encoder has. `kind` is `block`, `tree`, `polynomial` or `matrix`.

    A tree has `lanes` only if a table gathers its syndrome, and a `depth` only if its chains of checks are limited to
    that. The `depth` of a block encoder is that of its queues if they are registers, and 0 if they are RAM.
    """

    kind: str
    beat: int
    lanes: int = 0
    depth: int = 0

    def __str__(self) -> str:
        lanes = f", {self.lanes} {'lane' if self.lanes == 1 else 'lanes'}" if self.lanes else ""
        return f"{self.kind}{lanes}, beat {self.beat}"


@dataclass(frozen=True)
class Extras:
    """What a core does besides deciding bits. `soft` is one of `SOFT_OUTPUTS`, or empty."""

    soft: str = ""
    syndrome: bool = False

    @classmethod
    def of(cls, output: str, syndrome_input: bool = False) -> "Extras":
        return cls(output if output in SOFT_OUTPUTS else "", syndrome_input)

    def __str__(self) -> str:
        return " or ".join(
            name for name, has in (("soft output", self.soft), ("a syndrome input", self.syndrome)) if has
        )


NO_EXTRAS = Extras()


def check_output(output: str) -> None:
    """Raise BadInput unless it is one of `OUTPUTS`."""
    if output not in OUTPUTS:
        raise BadInput(f"output is {output!r}; choose from {', '.join(OUTPUTS)}")


def check_extras(extras: Extras, field: int) -> None:
    """Raise BadInput unless a core over GF(`field`) can have them."""
    if extras != NO_EXTRAS and field > 2:
        raise BadInput(f"a core over GF({field}) cannot have {extras}; drop --field, or --emit and --syndrome-input")


def check_reads(arithmetic: Arithmetic, codes: Sequence[Code], syndrome_input: bool, flipping: bool) -> None:
    """Raise BadInput if the port is to take reads, and such a core cannot."""
    obstacles = {
        "punctured columns, as no read means 'unknown'": any(code.punctured for code in codes),
        "several codes": len(codes) > 1,
        "a syndrome input": syndrome_input,
        "bit flipping": flipping,
    }
    for obstacle, is_there in obstacles.items():
        if arithmetic.reads and is_there:
            raise BadInput(f"a core that takes reads cannot have {obstacle}; drop --input-bits, and give LLR bytes")


def output_columns(code: Code, output: str, field: int) -> np.ndarray:
    """The columns of H whose decided bits an output frame carries, in the order in which it does."""
    return code.encoder(field).info_positions if output == "message" else np.arange(code.n)


class Members(Hashable, Protocol):
    """All the codes of a core that has several, in the order of their numbers, with their schedules."""

    @property
    def codes(self) -> tuple[Code, ...]: ...

    def row_counts(self, number: int) -> range:
        """The numbers of block rows that a frame of this code can ask for; empty if it always uses all."""

    def scheduled(self, number: int, rows: int = 0) -> tuple[Code, Schedule]:
        """The code that such a frame is decoded with, and its schedule. `rows` is clamped, and 0 means all."""


@dataclass(frozen=True, eq=False)
class Blueprint:
    """All that is needed to write `decoder.v`. `output` is in `OUTPUTS`.

    `board` names what it was sized for, `target` is what the planner knew of that, and `goal` is what was asked of it.
    A core with several codes has `members`, and `design` is that of its code 0. `channel` names the one that it was
    designed for, or is empty if none was named.
    """

    design: Design
    shape: Shape
    layout: Layout = field(default_factory=dict)
    top: str = DEFAULT_TOP
    board: str = ""
    output: str = "codeword"
    syndrome_input: bool = False
    goal: Goal = NO_GOAL
    target: Target | None = None
    members: Members | None = None
    channel: str = ""
    bus_bits: int = field(default=0, kw_only=True)
    encoder: EncoderShape | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        check_module_name(self.top)
        if not 1 <= self.shape.beat <= MAX_BEAT:
            raise BadInput(f"beat is {self.shape.beat}; a transfer carries from 1 to {MAX_BEAT} code bits")
        if not 1 <= self.shape.turns <= MAX_TURNS:
            raise BadInput(f"turns is {self.shape.turns}; from 1 to {MAX_TURNS} frames can be interleaved")
        if not 1 <= self.shape.copies <= MAX_COPIES:
            raise BadInput(f"copies is {self.shape.copies}; a core has from 1 to {MAX_COPIES} engines")
        check_output(self.output)
        check_extras(self.extras, self.design.field)
        takes_reads = bool(self.design.arithmetic.reads)
        self.interface.check(self.codes, self.design.field, takes_reads, self.output, self.syndrome_input)

    @property
    def designs(self) -> list[Design]:
        """One for each code that the core decodes, in the order of their numbers."""
        return [self.design_for(number) for number in range(len(self.codes))]

    @property
    def codes(self) -> tuple[Code, ...]:
        """All that the core decodes, in the order of their numbers."""
        return self.members.codes if self.members else (self.design.code,)

    def row_counts(self, number: int) -> range:
        """The numbers of block rows that a frame of this code can ask for; empty if it always uses all."""
        return self.members.row_counts(number) if self.members else range(0)

    def design_for(self, number: int, rows: int = 0) -> Design:
        """The decoder that a frame gets which names this code, and so many of its block rows; 0 means all."""
        if not 0 <= number < len(self.codes):
            raise BadInput(f"the core has no code number {number}; its numbers are 0 to {len(self.codes) - 1}")
        if self.members is None or not (number or rows):
            return self.design
        return _member(self.design, self.members, number, rows)

    @property
    def extras(self) -> Extras:
        """Its soft output and its syndrome input."""
        return Extras.of(self.output, self.syndrome_input)

    @property
    def omit_punctured(self) -> bool:
        return self.design.omit_punctured

    @property
    def interface(self) -> Interface:
        return Interface(self.omit_punctured, bool(self.design.auto_gain), self.bus_bits)

    @property
    def bus_top(self) -> str:
        """The name of the bus wrapper's module."""
        return f"{self.top}_bus"

    @property
    def bus_sizes(self) -> BusSizes:
        """Of a design with a bus."""
        design, shape = self.design, self.shape
        return BusSizes.of(self.interface, design.code, design.arithmetic, shape.beat, self.output, bool(shape.line))

    @property
    def fingerprint(self) -> str:
        """64 hex digits. Two cores with the same fingerprint give the same bits and status for every frame.

        Bitstreams store it, so what goes into it must never change.
        """
        design, first = self.design, self.design.fingerprint
        if self.output != "codeword" or design.code.message_columns is not None or self.syndrome_input:
            ports = f"{self.output} syndrome" if self.syndrome_input else self.output
            columns = np.asarray(design.encoder.info_positions, "<i8").tobytes()
            first = hashlib.sha256(f"{first} {ports} ".encode() + columns).hexdigest()
        if self.members is None:
            return first
        others = [(code.digest, code.punctured, code.message_columns) for code in self.codes[1:]]
        tables = {name: list(map(int, table)) for name, table in self.layout.items()}
        return hashlib.sha256(json.dumps([first, others, tables], sort_keys=True).encode()).hexdigest()

    @property
    def beats(self) -> int:
        """Words of a frame that has all n columns."""
        return ceil_div(self.design.code.n, self.shape.beat)

    @property
    def sent_columns(self) -> np.ndarray:
        """The columns of H that an input frame carries, in order."""
        return sent_columns(self.design.code, self.omit_punctured)

    @property
    def output_columns(self) -> np.ndarray:
        """The columns of H whose decided bits an output frame carries, in the order in which it does."""
        return output_columns(self.design.code, self.output, self.design.field)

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


@lru_cache(maxsize=8)
def _member(first: Design, members: Members, number: int, rows: int) -> Design:
    code, schedule = members.scheduled(number, rows)
    return replace(first, code=code, schedule=schedule)
