"""Yosys and nextpnr, one cached step at a time.

Every tool runs in the work folder on files with fixed names, so no user's path or name ever reaches a script.
"""

import inspect
import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import asdict, dataclass, field
from importlib import resources
from pathlib import Path
from typing import Any

from treeldpc.common import tools
from treeldpc.common.cache import cached, content_key, recalled
from treeldpc.common.errors import CheckFailed
from treeldpc.common.files import write_atomic
from treeldpc.common.processes import run_process
from treeldpc.common.progress import step
from treeldpc.families.fabric import Resources
from treeldpc.families.family import CORE_CLOCK, Rating

from ..catalog import Board
from .comments import for_yosys
from .timing import clock_rates, clock_ratings, critical_paths, hold_violated

DEFAULT_SEED = 1
MAX_SEED = 2**31 - 1
DEFAULT_MINUTES = 120
NETLIST = "netlist.json"
CRITICAL_PATH = "critical-path.txt"

_PINS = "pins.txt"
_UNIMPROVED = "synthesised.json"
_PACKED, _PLACED = "packed.json", "placed.json"
_ROUTE_STAMP = "route.stamp"
_AMBITION = 1.25  # the clock that nextpnr aims for, over the device's usual one
_NO_ROOM = re.compile(r"unable to (place|find (a )?(legal )?placement)|failed to (expand region|route|place)", re.I)


class NoFit(CheckFailed):
    """The design is too large for the device."""

    def __init__(self, cause: str, fix: str = "ask for fewer --lanes or narrower widths, or choose a larger --board"):
        super().__init__(f"{cause}; {fix}")
        self.cause = cause


@dataclass(frozen=True)
class Netlist:
    """A synthesised design, `NETLIST` in `work`. `pins` is its constraints file's text, empty if it has none."""

    work: Path
    board: Board
    pins: str
    key: str
    seconds: float


@dataclass(frozen=True)
class Usage:
    """What a packed design takes of the device. `excess` describes each kind of cell that it has too many of."""

    resources: Resources
    excess: tuple[str, ...]


@dataclass(frozen=True)
class Routed:
    """A placed and routed design in `folder`, and the highest frequency in MHz of each of its clock nets.

    That is the lower of what its paths and its cells allow. `capped` holds the rating, where that is the lower.
    """

    netlist: Netlist
    folder: Path
    key: str
    fmax_mhz: Mapping[str, float]
    hold_met: bool
    seconds: float
    seed: int
    capped: Mapping[str, Rating] = field(default_factory=dict)


def run_yosys(work: Path, sources: Mapping[str, bytes], script: str, target: str) -> None:
    """Write the files and the script into `work`, and run it there. `target` is for the progress line."""
    for name, content in {**sources, "synthesis.ys": script.encode()}.items():
        write_atomic(work / name, content)
    with step(f"Synthesising for {target}"):
        tools.run("yosys", ["-q", "-l", "yosys.log", "-s", "synthesis.ys"], cwd=work)


def synthesise(work: Path, board: Board, sources: Mapping[str, bytes], top: str, pins: str = "") -> Netlist:
    """Run Yosys on `sources`, which maps file names to Verilog."""
    # Yosys gets what the key covers: it names cells after their lines, and the names sway the placer.
    sources = {name: for_yosys(text) for name, text in sources.items()}
    improve = board.flow.tools.improve
    output = _UNIMPROVED if improve else NETLIST
    commands = board.flow.tools.script.format(synthesis=board.synthesis, top=top, output=output)
    script = f"read_verilog {' '.join(sources)}\n{commands}\n"
    key = content_key(tools.identity("yosys"), script, sorted(sources.items()))

    def make() -> dict[str, Any]:
        started = time.monotonic()
        run_yosys(work, sources, script, board.name)
        return {"seconds": time.monotonic() - started}

    tools.find(board.flow.tools.nextpnr)  # better to miss it now than after minutes of synthesis
    result = cached(work / "synthesis.stamp", key, [work / output], make)
    key = _improved(work, key, improve, board.ram_registers) if improve else key
    return Netlist(work, board, pins, key, result["seconds"])


def _improved(work: Path, key: str, improve: Callable[[dict[str, Any], bool], None], ram_registers: bool) -> str:
    """Write `NETLIST`. The key that is returned follows its content, and not the code that made it."""

    def make() -> dict[str, Any]:
        netlist = json.loads((work / _UNIMPROVED).read_bytes())
        improve(netlist, ram_registers)
        text = json.dumps(netlist)
        write_atomic(work / NETLIST, text)
        return {"key": content_key(text)}

    source = Path(inspect.getfile(improve)).read_bytes()
    return cached(work / "improvement.stamp", content_key(key, source, ram_registers), [work / NETLIST], make)["key"]


def pack(netlist: Netlist) -> Usage:
    """Count the device's cells exactly, without placing them."""
    work, family = netlist.work, netlist.board.flow.tools
    arguments = [*_design_arguments(netlist), "--pack-only", "--report", "pack.json"]
    arguments += ["--write", _PACKED] if family.placer else []

    def make() -> dict[str, Any]:
        with step("Packing"):
            log = _nextpnr(netlist, arguments, work / "pack.log")
        cells = json.loads((work / "pack.json").read_bytes())["utilization"]
        return {
            "resources": asdict(family.usage({cell: count["used"] for cell, count in cells.items()}, log)),
            "excess": [
                f"{count['used']:,} {cell} cells of {count['available']:,}"
                for cell, count in cells.items()
                if count["used"] > count["available"]
            ],
        }

    outputs = [work / _PACKED] if family.placer else []
    result = cached(work / "pack.stamp", _nextpnr_key(netlist, arguments), outputs, make)
    return Usage(Resources(**result["resources"]), tuple(result["excess"]))


def check_fit(netlist: Netlist) -> None:
    """Raise NoFit if the design has more cells of some kind than the device."""
    if excess := pack(netlist).excess:
        raise NoFit(f"the design does not fit {netlist.board.name}: it needs {' and '.join(excess)}")


def is_routed(netlist: Netlist, seed: int) -> bool:
    """Whether `route` would return at once."""
    folder, arguments, outputs = _routing(netlist, seed)
    return recalled(folder / _ROUTE_STAMP, _routing_key(netlist, arguments), outputs) is not None


def route(
    netlist: Netlist,
    seed: int,
    minutes: float = DEFAULT_MINUTES,
    watch: Callable[[Path], AbstractContextManager[object]] = nullcontext,
) -> Routed:
    """Place and route, as fast as nextpnr can make it. A design with pins also leaves its family's `outputs`.

    nextpnr runs, for at most `minutes`, inside the context that `watch` makes of its log's path.
    """
    board = netlist.board
    folder, arguments, outputs = _routing(netlist, seed)

    def make() -> dict[str, Any]:
        started, log_path = time.monotonic(), folder / "nextpnr.log"
        log_path.unlink(missing_ok=True)
        try:
            with watch(log_path), _placed(netlist, seed, folder, 60 * minutes):
                log = _nextpnr(netlist, arguments, log_path, 60 * minutes - (time.monotonic() - started))
        except subprocess.TimeoutExpired:
            raise CheckFailed(
                f"nextpnr had not finished with seed {seed} after {minutes:g} minutes, and was stopped; raise "
                f"--time-limit, or try another --seed, fewer --lanes or a larger --board (its log is {log_path})"
            ) from None
        except tools.ToolFailed as failure:
            if not _NO_ROOM.search(failure.output):
                raise
            raise NoFit(f"nextpnr found no room on {board.name} (see {log_path})") from failure
        report = json.loads((folder / "report.json").read_bytes())
        write_atomic(folder / CRITICAL_PATH, critical_paths(report))
        return {
            "fmax_mhz": clock_rates(report),
            "hold_met": not hold_violated(log),
            "seconds": time.monotonic() - started,
        }

    key = _routing_key(netlist, arguments)
    result = cached(folder / _ROUTE_STAMP, key, outputs, make)
    paths_mhz = {net: mhz / board.flow.tools.optimism for net, mhz in result["fmax_mhz"].items()}
    capped = _capped(netlist, paths_mhz)
    fmax_mhz = paths_mhz | {net: rating.mhz for net, rating in capped.items()}
    return Routed(netlist, folder, key, fmax_mhz, result["hold_met"], result["seconds"], seed, capped)


@contextmanager
def _placed(netlist: Netlist, seed: int, folder: Path, seconds: float) -> Iterator[None]:
    """`_PLACED` is in the folder meanwhile, if the family has a placer of its own."""
    board = netlist.board
    try:
        if placer := board.flow.tools.placer:
            pack(netlist)
            slack_ns = max(1e9 / board.oscillator_hz - 1e3 / goal_mhz(board), 0) if netlist.pins else 0
            arguments = map(str, (netlist.work / _PACKED, folder / _PLACED, seed, slack_ns))
            result = run_process([sys.executable, "-P", "-m", placer, *arguments], None, os.environ, None, seconds)
            if result.returncode:
                raise tools.ToolFailed("the placer", result.returncode, result.stdout, None)
        yield
    finally:
        (folder / _PLACED).unlink(missing_ok=True)


def _capped(netlist: Netlist, paths_mhz: Mapping[str, float]) -> dict[str, Rating]:
    """The clock nets whose paths allow more than their cells are rated for."""
    core, other = clock_ratings(json.loads((netlist.work / NETLIST).read_bytes()), netlist.board.ratings)
    ratings = {net: core if CORE_CLOCK in net else other for net in paths_mhz}
    return {net: rating for net, rating in ratings.items() if rating.mhz < paths_mhz[net]}


def goal_mhz(board: Board) -> float:
    """The clock that nextpnr aims for. It is the same whatever clock is asked for, so one routing serves them all."""
    return board.usual_mhz * _AMBITION * board.flow.tools.optimism


def _routing(netlist: Netlist, seed: int) -> tuple[Path, list[str], list[Path]]:
    """A seed's folder, nextpnr's arguments, and the files that must be there afterwards."""
    name, family = f"seed{seed}", netlist.board.flow.tools
    folder = netlist.work / name
    design = (
        [*_design_arguments(netlist, f"{name}/{_PLACED}"), "--no-pack"] if family.placer else _design_arguments(netlist)
    )
    arguments = [*design, *family.options, "--seed", str(seed), "--report", f"{name}/report.json"]
    outputs = [folder / CRITICAL_PATH]
    if netlist.pins:
        for option, file in family.outputs.items():
            arguments += [option, f"{name}/{file}"]
            outputs.append(folder / file)
    return folder, arguments, outputs


def _design_arguments(netlist: Netlist, file: str = NETLIST) -> list[str]:
    board = netlist.board
    pins = board.flow.tools.pins_options(_PINS if netlist.pins else "")
    timing = ["--freq", f"{goal_mhz(board):g}", "--timing-allow-fail", "--ignore-rel-clk"]
    return [*board.device_options, "--json", file, *pins, *timing]


def _nextpnr_key(netlist: Netlist, arguments: Sequence[str]) -> str:
    return content_key(netlist.key, netlist.pins, tools.identity(netlist.board.flow.tools.nextpnr), arguments)


def _routing_key(netlist: Netlist, arguments: Sequence[str]) -> str:
    key, placer = _nextpnr_key(netlist, arguments), netlist.board.flow.tools.placer
    return content_key(key, _source(placer)) if placer else key


def _source(package: str) -> list[bytes]:
    return sorted(file.read_bytes() for file in resources.files(package).iterdir() if file.name.endswith(".py"))


def _nextpnr(netlist: Netlist, arguments: Sequence[str], log: Path, seconds: float | None = None) -> str:
    if netlist.pins:
        write_atomic(netlist.work / _PINS, netlist.pins)
    return tools.run(netlist.board.flow.tools.nextpnr, arguments, cwd=netlist.work, log=log, seconds=seconds).stdout
