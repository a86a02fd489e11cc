"""Keys: short digests of all that decides a row's figures, and of nothing else."""

import hashlib
import re
import tomllib
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from treeldpc.boards.catalog import Board
from treeldpc.boards.flow.comments import without_comments
from treeldpc.common import tools

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = tuple(tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"].values())

_TOOLS = ("yosys", "nextpnr-ecp5", "nextpnr-ice40", "verilator")
_TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|\\\S+|[`$\'.]?[\w$]+|[-+*&|^~!<>=]+|\S')
_DECLARED = re.compile(r"\b(?:wire|reg|integer|begin :)(?: signed)?(?: \[[^\]]*\])? ([A-Za-z_][\w$]*)")


def hardware_key(sources: Iterable[bytes], board: Board) -> str:
    """Of the Verilog, the tools' versions, and what the tools are told about the device."""
    settings = [board.synthesis, *(board.device_options if board.routable else ())]
    settings += [board.flow.tools.placer] if board.routable and board.flow.tools.placer else []
    used = dict.fromkeys([*_TOOLS, *([board.flow.tools.nextpnr] if board.routable else [])])
    parts = [*map(canonical, sources), *map(tools.identity, used), *settings]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:12]


def canonical(verilog: bytes) -> str:
    """The Verilog without comments and layout, and with each module's inner signals numbered in place of named."""
    tokens = _TOKEN.findall(without_comments(verilog).decode())
    return " endmodule ".join(map(_numbered, f"{' '.join(tokens)} ".split(" endmodule ")))


def _numbered(module: str) -> str:
    ports, _, body = module.partition(" ; ")
    names = set(_DECLARED.findall(body)) - set(ports.split())
    numbers: dict[str, int] = {}
    words = (f"%{numbers.setdefault(word, len(numbers))}" if word in names else word for word in body.split())
    return f"{ports} ; {' '.join(words)}"


@cache
def source_key(packages: Sequence[str] = PACKAGES) -> str:
    """Of the source of these subpackages."""
    digest = hashlib.sha256()
    for package in packages:
        for path in sorted((ROOT / package).rglob("[!.]*")):
            if path.is_file() and "__pycache__" not in path.parts:
                digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
