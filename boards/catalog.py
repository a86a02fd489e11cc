"""The boards that bitstreams are built for. docs/boards.md shows how to add one."""

import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

from treeldpc.common.errors import BadInput
from treeldpc.common.progress import notice
from treeldpc.families import FAMILIES
from treeldpc.families.family import Device, Family, Ratings
from treeldpc.hdl.plan.target import Target

if TYPE_CHECKING:
    from amaranth.build import Platform

_DEVICES = {part: device for family in FAMILIES.values() for part, device in family.devices.items()}


@dataclass(frozen=True)
class Board:
    """`definition` is the class in amaranth-boards that has its pins; `loader` is its name in openFPGALoader.

    `pll_on_pad` says that the oscillator's pin is the one that an iCE40's PLL takes over. `held_high` names the
    signals that must be driven high, each by resource and subsignal. `bootloader` says that the board may come
    with one at the start of its flash memory. `ram_registers` lets the flow move registers into block RAMs.
    """

    name: str
    part: str
    definition: str
    loader: str
    pll_on_pad: bool = False
    held_high: tuple[tuple[str, str], ...] = ()
    bootloader: bool = False
    ram_registers: bool = True

    @property
    def device(self) -> Device:
        """The FPGA on the board."""
        return _DEVICES[self.part]

    @property
    def family(self) -> Family:
        """Its FPGA's family."""
        return FAMILIES[self.device.family]

    @property
    def ratings(self) -> Ratings:
        """The clocks that its FPGA is made for."""
        return self.family.ratings(self.part, getattr(self.platform(), "speed", ""))

    @property
    def synthesis(self) -> str:
        """The Yosys command for its FPGA."""
        return f"{self.family.tools.synthesis} {self.device.synthesis_options}".strip()

    @property
    def device_options(self) -> list[str]:
        """What selects its FPGA in nextpnr."""
        return [self.device.option, *self.family.tools.package_options(self.platform())]

    @property
    def target(self) -> Target:
        """What the planner sizes a decoder for."""
        device = self.device
        return Target(self.name, device.family, device.capacity, device.usual_mhz, self.family.fabric.link, device.fill)

    def platform(self) -> "Platform":
        """A fresh description of the board's pins."""
        module, name = self.definition.split(".")
        return getattr(importlib.import_module(f"amaranth_boards.{module}"), name)()

    @property
    def oscillator_hz(self) -> int:
        """The frequency of the clock that the board supplies."""
        return round(self.platform().default_clk_frequency)


_ESP32_BOOT = (("esp32", "gpio0"),)  # the ULX3S's ESP32 reads a low level here as a pressed button

BOARDS = {
    board.name: board
    for board in (
        Board("ulx3s-12f", "LFE5U-12F", "ulx3s.ULX3S_12F_Platform", "ulx3s", held_high=_ESP32_BOOT, bootloader=True),
        Board("ulx3s-25f", "LFE5U-25F", "ulx3s.ULX3S_25F_Platform", "ulx3s", held_high=_ESP32_BOOT, bootloader=True),
        Board("ulx3s-45f", "LFE5U-45F", "ulx3s.ULX3S_45F_Platform", "ulx3s", held_high=_ESP32_BOOT, bootloader=True),
        Board("ulx3s-85f", "LFE5U-85F", "ulx3s.ULX3S_85F_Platform", "ulx3s", held_high=_ESP32_BOOT, bootloader=True),
        Board("icebreaker", "iCE40UP5K", "icebreaker.ICEBreakerPlatform", "ice40_generic", pll_on_pad=True),
        Board("ice40-hx8k", "iCE40HX8K", "ice40_hx8k_b_evn.ICE40HX8KBEVNPlatform", "ice40_generic"),
    )
}
_ALIASES = {"ulx3s": "ulx3s-85f"}


def find_board(name: str, *, quiet: bool = False) -> Board:
    """The board of that name, in any letter case. Unless `quiet`, a notice says what a short name stands for."""
    key = name.strip().lower()
    if key in _ALIASES:
        if not quiet:
            sizes = ", ".join(other for other in BOARDS if other.startswith(key) and other != _ALIASES[key])
            notice(f"Board {key} means {_ALIASES[key]}; the other sizes are {sizes}.")
        key = _ALIASES[key]
    if key not in BOARDS:
        raise BadInput(f"there is no board {name!r}; choose from {', '.join([*_ALIASES, *BOARDS])}")
    return BOARDS[key]
