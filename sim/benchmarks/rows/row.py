"""A benchmark and its targets, and short ways to write the usual ones."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

WIMAX = "WIMAX"
"""Stands in a command for the matrix file that the user supplies."""


class Kind(StrEnum):
    """How a row is run."""

    CORE = "core"
    BITSTREAM = "bitstream"
    COMMAND = "command"
    MONTE_CARLO = "monte-carlo"
    LOSS = "loss"
    FUNCTION = "function"


@dataclass(frozen=True)
class Goal:
    """A bound on one of a row's figures, which is shown in `unit` after dividing it by `scale`."""

    figure: str
    unit: str
    least: float | None = None
    most: float | None = None
    scale: float = 1

    def met(self, value: float | None) -> bool:
        """A figure that could not be measured misses."""
        if value is None:
            return False
        value /= self.scale
        return (self.least is None or value >= self.least) and (self.most is None or value <= self.most)

    def __str__(self) -> str:
        return f"≥ {self.least:,g} {self.unit}" if self.most is None else f"≤ {self.most:,g} {self.unit}"


@dataclass(frozen=True)
class Table:
    """A table of the page, at the mark `<!-- bench: name -->`. Each column has a title and a format of the figures."""

    name: str
    columns: Mapping[str, str]


@dataclass(frozen=True)
class Row:
    """`command` holds the arguments of `treeldpc`. `before` is another command, which is run first and not timed.

    A row stands in the table of its kind, unless it has its own. One of kind FUNCTION takes its figures from
    `function`, and its `command` is the nearest that a user could run, with X for a level that it searches for.
    """

    name: str
    kind: Kind
    command: str
    goals: tuple[Goal, ...] = ()
    before: str = ""
    table: Table | None = None
    function: Callable[[], dict[str, Any]] | None = None
    prepare: Callable[[Path], object] | None = None
    """Writes the input files of a timed command into its folder."""

    @property
    def needs_wimax(self) -> bool:
        """Whether the row is skipped without the user's file."""
        return WIMAX in self.command.split()


def core(name: str, options: str, *goals: Goal, table: Table | None = None) -> Row:
    return Row(name, Kind.CORE, f"measure {options}", goals, table=table)


def bitstream(name: str, options: str, *goals: Goal) -> Row:
    estimate = Goal("estimate_error", "% error in the LUT estimate", most=20, scale=0.01)
    return Row(f"bit-{name}", Kind.BITSTREAM, f"bitstream {options}", (*goals, estimate))


def mbps(least: float) -> Goal:
    return Goal("coded_mbps", "Mb/s coded", least)


def mhz(least: float) -> Goal:
    return Goal("fmax_mhz", "MHz", least)


def per_lut(least: float) -> Goal:
    return Goal("edge_updates_per_second_per_lut", "M edge updates/s per LUT", least, scale=1e6)


def seconds(most: float) -> Goal:
    return Goal("seconds", "s", most=most)


def megabytes(most: float) -> Goal:
    return Goal("megabytes", "MB", most=most)
