"""The decoders inside a core that has several codes."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, Protocol

from treeldpc.codes import Code
from treeldpc.golden import Design, Schedule


class Members(Hashable, Protocol):
    """All the codes of such a core, in the order of their numbers, as its architecture has scheduled them."""

    @property
    def codes(self) -> tuple[Code, ...]: ...

    def row_counts(self, number: int) -> range:
        """The numbers of block rows that a frame of this code can ask for; empty if it always uses all."""

    def scheduled(self, number: int, rows: int = 0) -> tuple[Code, Schedule]:
        """The code that such a frame is decoded with, and its schedule. `rows` is clamped, and 0 means all."""


class Designs(Sequence[Design]):
    """Makes each design when it is asked for, since the schedules of a whole standard are large."""

    def __init__(self, count: int, make: Callable[[int], Design]) -> None:
        self._numbers, self._make = range(count), make

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: Any) -> Any:
        return (
            [*map(self._make, self._numbers[index])] if isinstance(index, slice) else self._make(self._numbers[index])
        )
