"""What the planner and the flow need to know of an FPGA family."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from treeldpc.common.errors import CheckFailed

from .fabric import Fabric, Resources

CONFIGURATION = "routed.config"
"""The text that nextpnr writes and the packer reads."""

FINAL_CONFIGURATION = "final.config"
"""The same with the PLL set, which is what the packer gets."""
PACKED = "packed.bits"
"""What the packer makes of that."""

BOARD_MODULE = "treeldpc__board"
"""The top module of a bitstream."""
CORE_CLOCK = "core_clk"
"""The net that the PLL drives."""

_LOWEST_COMPARISON_MHZ = 10  # of a PLL's phase detector; below this the jitter is not specified


@dataclass(frozen=True)
class Pin:
    """A port of a board's top module and its place on the package. `io_standard` is empty for the usual one."""

    port: str
    site: str
    io_standard: str = ""
    active_low: bool = False
    pull_up: bool = False


def _device_options(device: "Device", package: str, speed_grade: str) -> list[str]:
    return [device.option, "--package", package, *(["--speed", speed_grade] if speed_grade else [])]


@dataclass(frozen=True, kw_only=True)
class Tools:
    """How a family's tools are called, and how their reports are read."""

    script: str = "{synthesis} -top {top} -json {output}"
    """What Yosys does once it has read the Verilog."""
    nextpnr: str
    extra: str = ""
    """The package's optional extra that installs nextpnr and the packer, unless they always come with it."""
    options: tuple[str, ...] = ()
    """For placing and routing."""
    placer: str = ""
    """A package of ours that is run as a program, to place what nextpnr has packed."""
    optimism: float = 1
    """What nextpnr's clock rates are divided by, if it is known to overrate them."""
    device_options: Callable[["Device", str, str], list[str]] = _device_options
    """What selects a device in nextpnr, given its package and its speed grade."""
    pins_options: Callable[[str], list[str]]
    """What gives nextpnr the constraints file of this name, or lets it do without one if the name is empty."""
    clock_pins: Mapping[str, str] = field(default_factory=dict)
    """A pin of each package for the clock of a core alone, if nextpnr cannot choose one itself."""
    constraints: Callable[[Sequence[Pin], float, float], list[str]]
    """The lines of a constraints file, from the pins, the oscillator's frequency and the core's, both in MHz."""
    usage: Callable[[Mapping[str, int], str], Resources]
    """What a packed design takes, from nextpnr's count of each kind of cell and from its log."""
    outputs: Mapping[str, str]
    """The files that a bitstream is made from, by the option that has nextpnr write each."""
    packer: str
    packer_arguments: Callable[[str, str, str], list[str]]
    """From the part, and the names of the configuration and of the bitstream."""
    bitstream_suffix: str
    loads_sram: bool
    """Whether openFPGALoader leaves the board's flash memory alone unless it is told to write it."""
    improve: Callable[[dict[str, Any], bool], None] | None = None
    """Changes Yosys's JSON netlist in place, before nextpnr reads it. The flag lets it move registers into RAMs."""
    for_part: Callable[[str, str], str] = lambda configuration, _part: configuration
    """The text of a `CONFIGURATION` for the packer, given the part. A part may be routed as another."""
    routed_verilog: Callable[[Path, str, str, Sequence[Pin]], str]
    """Module `BOARD_MODULE` for a virtual board, from the last form of the design that can be read back.

    It is given the folder that holds the `outputs` and `PACKED`, the part, its package and the board's pins.
    """
    unpackers: tuple[str, ...] = ()
    """The programs that `routed_verilog` runs."""


@dataclass(frozen=True, order=True)
class Rating:
    """The fastest clock that a part of the chip is made for. nextpnr times paths, and checks none of these."""

    mhz: float
    what: str


@dataclass(frozen=True)
class Ratings:
    """The limits of one device at one speed grade."""

    clock_tree: Rating
    of_cell: Callable[[dict[str, Any]], Mapping[str, Rating]]
    """The rating of each clock pin of a cell in Yosys's JSON netlist, if it has any below the clock tree's."""


@dataclass(frozen=True)
class PllSetting:
    """`parameters` are those of the family's PLL cell that depend on the frequency."""

    mhz: float
    parameters: dict[str, int]


@dataclass(frozen=True)
class Pll:
    """The PLL. Its limits are those of the family's data sheet."""

    range_mhz: tuple[float, float]
    """The top is what the clock tree of every device can follow."""
    fastest_input_mhz: float
    settings: Callable[[float], Iterator[PllSetting]]
    """Every legal setting for an oscillator of so many MHz. The first for a frequency is the best."""
    verilog: Callable[[bool], str]
    """Statements that drive `board_clk`, `CORE_CLOCK` and `locked` from `clk`, as a template.

    Its fields are `parameters`, `core_clk` and `oscillator_mhz`. The argument says whether the oscillator is on the
    PLL's own pin.
    """
    model: str
    """Verilog for the cells that `verilog` uses, on a virtual board. They take the core's clock and the lock signal
    from `treeldpc__virtual.core_clk` and `treeldpc__virtual.locked`."""
    retuned: Callable[[Path, Sequence[str], PllSetting, PllSetting], str]
    """The `CONFIGURATION` in a folder, with the first setting changed to the second and nothing else.

    The second argument selects the device in nextpnr. Raises `CannotRetune`.
    """


@dataclass(frozen=True)
class Device:
    """An FPGA. `option` selects it in its tools; `usual_mhz` is what a well-pipelined core reaches on it.

    `fill` replaces the family's, for a device that routes at any load. `packages` are named as in nextpnr.
    `speed_grades` says how much faster than `usual_mhz` each is. The first of either is assumed where none is given.
    """

    family: str
    option: str
    capacity: Resources
    usual_mhz: float
    synthesis_options: str = ""
    fill: float | None = None
    packages: tuple[str, ...] = ()
    speed_grades: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class PowerUp:
    """What the first reset after configuration must be like. Any later reset takes one clock.

    `reset_us` is how long it lasts at least, in microseconds. `rule` says all of it, in sentences for a datasheet.
    """

    reset_us: float = 0
    rule: str = (
        "Configuration ends at no fixed phase of `clk`, so let a synchroniser release the first reset, at least two "
        "clocks after configuration has ended and the clock is stable."
    )


@dataclass(frozen=True)
class Family:
    """`name` is what Yosys calls the family, and `title` what its maker does. `devices` are listed by part number."""

    name: str
    title: str
    devices: Mapping[str, Device]
    fabric: Fabric
    synthesis: str
    """The Yosys command."""
    power_up: PowerUp = field(default=PowerUp(), kw_only=True)


@dataclass(frozen=True)
class CountedFamily(Family):
    """A family that is only synthesised. `cells` says what each of Yosys's cells takes, by a pattern of its name."""

    cells: Mapping[str, Resources]


@dataclass(frozen=True)
class RoutedFamily(Family):
    """A family that nextpnr knows. `package_names` turns the letters in an order code into nextpnr's."""

    package_names: Mapping[str, str]
    io_standards: tuple[str, ...]
    """Those that a board may name for a pin."""
    tools: Tools
    pll: Pll
    ratings: Callable[[str, str], Ratings]
    """Those of a part at a speed grade."""


class CannotRetune(CheckFailed):
    """A routed design does not hold its PLL's settings in the expected way."""

    def __init__(self, why: str) -> None:
        super().__init__(
            f"cannot set the PLL in the routed design ({why}), so no bitstream was written; "
            "use the versions of nextpnr that this package installs"
        )


def input_dividers(oscillator_mhz: float) -> range:
    """What a PLL may divide its oscillator by."""
    return range(1, int(oscillator_mhz // _LOWEST_COMPARISON_MHZ) + 1)
