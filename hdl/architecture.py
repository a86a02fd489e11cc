"""What an architecture gives the planner and the generator."""

from collections.abc import Callable
from dataclasses import dataclass

from treeldpc.codes import Code
from treeldpc.golden import Arithmetic, Schedule

from .blueprint import Blueprint, Layout, Shape
from .words import Engine


@dataclass(frozen=True)
class Resources:
    """Counted as nextpnr counts them: `luts` is TRELLIS_COMB on ECP5 and logic cells on iCE40."""

    luts: int = 0
    ffs: int = 0
    brams: int = 0

    def __add__(self, other: "Resources") -> "Resources":
        return Resources(self.luts + other.luts, self.ffs + other.ffs, self.brams + other.brams)

    def __mul__(self, count: int) -> "Resources":
        return Resources(self.luts * count, self.ffs * count, self.brams * count)

    def __str__(self) -> str:
        return f"{self.luts:,} LUTs, {self.ffs:,} FFs, {self.brams} block RAMs"


@dataclass(frozen=True)
class Estimate:
    """A whole core with its ports, before any tool has run.

    `cycles_per_frame` is for a channel at which a layered decoder needs one and a half iterations on average, and a
    flooding one two and a half. `clock_factor` is the expected clock as a share of the device's usual one.
    """

    resources: Resources
    cycles_per_frame: float
    clock_factor: float = 1.0


@dataclass(frozen=True)
class Architecture:
    """One way to build a decoder. All but `schedule` and `engine` must be quick on the largest code."""

    name: str
    shapes: Callable[[Code, int | None], list[Shape]]
    """The shapes worth costing, each with its natural beat; those with the given lanes, if any are given.
    Raises BadInput, with the reason, if the code or the lane count does not suit."""
    estimate: Callable[[Code, Arithmetic, Shape, str], Estimate]
    """The cost on a family, "ecp5" or "ice40"."""
    schedule: Callable[[Code, Arithmetic, Shape], tuple[Schedule, Layout]]
    engine: Callable[[Blueprint], Engine]
