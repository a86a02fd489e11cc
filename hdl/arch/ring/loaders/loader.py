"""What a ring needs to know of its loader, as plain numbers. `variants.py` pairs each with its hardware."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from treeldpc.hdl.cost.resources import Resources

from ..layout.inlets import Inlets
from ..layout.loops import Loops


@dataclass(frozen=True, eq=False)
class Loader(ABC):
    """A way to take frames of `beat` columns a transfer, each column `bits` wide, and to put them into the loops.

    One that shifts a frame in cuts each loop into `arcs`, which are filled side by side.
    """

    loops: Loops
    bits: int
    beat: int
    turns: int
    arcs: int

    most_turns: ClassVar[int] = 1

    @classmethod
    def beats(cls, loops: Loops, usual: list[int]) -> list[int]:
        """The beats that are worth costing."""
        return usual

    @property
    @abstractmethod
    def inlets(self) -> Inlets:
        """Where it puts the LLRs."""

    @property
    def width(self) -> int:
        """The columns in a word that it takes."""
        return self.beat

    @property
    @abstractmethod
    def clocks(self) -> int:
        """That it keeps the loops for, between a frame's start and its first step."""

    @property
    def lead(self) -> int:
        """Clocks from a frame's last word to its start, if the ring is free."""
        return 4

    @property
    def waiting(self) -> int:
        """The whole frames that it holds."""
        return 2

    @property
    def gap(self) -> int:
        """The fewest clocks between two starts, where that can be more than the frames keep the loops for."""
        return 1

    def clock_limit(self, family: str) -> float:
        """The largest share of the device's usual clock that its logic allows."""
        return math.inf

    @abstractmethod
    def cost(self, family: str) -> Resources:
        """Of its component. The constants are fitted to Yosys and nextpnr runs."""
