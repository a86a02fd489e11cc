"""What a subcommand hands back."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Report:
    """`data` is printed with --json, `text` without. `failed` gives exit status 1."""

    data: Any
    text: str
    failed: bool = False
