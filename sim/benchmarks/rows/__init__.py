"""What `treeldpc bench` runs, and the targets that it holds the results to. Each topic has a module with its `ROWS`."""

from importlib import import_module
from pkgutil import iter_modules

from .row import WIMAX, Goal, Kind, Row

__all__ = ["ROWS", "WIMAX", "Goal", "Kind", "Row"]

_TOPICS = sorted({module.name for module in iter_modules(__path__)} - {"row"}, key=lambda name: (name != "cores", name))

ROWS: tuple[Row, ...] = tuple(row for name in _TOPICS for row in import_module(f".{name}", __name__).ROWS)
