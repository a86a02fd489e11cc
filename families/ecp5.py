"""Lattice's ECP5."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from treeldpc.common.integers import ceil_div

from .cells import netlist_verilog
from .ecp5_cells import MODELS
from .ecp5_netlist import improve
from .fabric import SHAPES_18K, Fabric, Resources, read_table
from .family import (
    CONFIGURATION,
    CORE_CLOCK,
    CannotRetune,
    Device,
    Pin,
    Pll,
    PllSetting,
    Rating,
    Ratings,
    RoutedFamily,
    Tools,
    input_dividers,
)

_NAME = "ecp5"
_ROUTED = "routed.json"

# By speed grade. The clock tree's limit is the data sheet's. The others are a block RAM's shortest clock pulse, high
# or low, in Project Trellis's timing/speed_*/cells.json.
_CLOCK_TREE_MHZ = {"6": 257, "7": 303, "8": 370}
_PULSE_PS = {"6": 2359, "7": 1967, "8": 1842}
_READ_BEFORE_WRITE_PULSE_PS = {"6": 3235, "7": 2581, "8": 2335}
_SPEED = {"6": 1, "7": 1.14, "8": 1.31}  # how much shorter a slice's and the wires' delays are there

_SIZES = {  # LUTs, block RAMs, and the packages that not all sizes come in
    12: (12_144, 32, ("CABGA256",)),
    25: (24_288, 56, ("CABGA256",)),
    45: (43_848, 108, ("CABGA256", "CABGA554")),
    85: (83_640, 208, ("CABGA554", "CABGA756")),
}

_PLL = """\
  wire feedback;
  assign board_clk = clk;
  (* ICP_CURRENT = "12", LPF_RESISTOR = "8", MFG_ENABLE_FILTEROPAMP = "1", MFG_GMCREF_SEL = "2" *)
  EHXPLLL #(
    .FEEDBK_PATH("CLKOP"), .CLKFB_DIV(1), .CLKOP_ENABLE("ENABLED"), .CLKOS_ENABLE("ENABLED"),
    {parameters}
  ) pll (
    .CLKI(clk), .CLKFB(feedback), .CLKOP(feedback), .CLKOS({core_clk}), .LOCK(locked),
    .RST(1'b0), .STDBY(1'b0), .PLLWAKESYNC(1'b0), .ENCLKOP(1'b0),
    .PHASESEL0(1'b0), .PHASESEL1(1'b0), .PHASEDIR(1'b1), .PHASESTEP(1'b1), .PHASELOADREG(1'b1)
  );
"""

_PLL_MODEL = """\
module EHXPLLL (
  input CLKI, CLKFB, RST, STDBY, PLLWAKESYNC, ENCLKOP, PHASESEL0, PHASESEL1, PHASEDIR, PHASESTEP, PHASELOADREG,
  output CLKOP, CLKOS, LOCK
);
  parameter FEEDBK_PATH = "", CLKOP_ENABLE = "", CLKOS_ENABLE = "";
  parameter CLKI_DIV = 0, CLKFB_DIV = 0, CLKOP_DIV = 0, CLKOP_CPHASE = 0, CLKOS_DIV = 0, CLKOS_CPHASE = 0;
  assign CLKOS = treeldpc__virtual.core_clk;
  assign LOCK = treeldpc__virtual.locked;
endmodule
"""


def _lut_ram(depth: int, width: int) -> Resources | None:
    """Sixteen words of four bits take six LUTs."""
    if depth > 32:
        return None
    return Resources(ceil_div(depth, 16) * ceil_div(width, 4) * 6 + width * (depth > 16), width)


def _ratings(_part: str, speed: str) -> Ratings:
    usual = Rating(5e5 / _PULSE_PS[speed], "block RAM")
    slow = Rating(5e5 / _READ_BEFORE_WRITE_PULSE_PS[speed], "block RAM in READBEFOREWRITE mode")

    def of_cell(cell: dict[str, Any]) -> dict[str, Rating]:
        if cell["type"] != "DP16KD":
            return {}
        modes = {port: cell["parameters"].get(f"WRITEMODE_{port}") for port in "AB"}
        return {f"CLK{port}": slow if mode == "READBEFOREWRITE" else usual for port, mode in modes.items()}

    return Ratings(Rating(_CLOCK_TREE_MHZ[speed], "clock tree"), of_cell)


def _devices() -> Iterator[tuple[str, Device]]:
    """An LFE5UM5G is routed and timed as the LFE5UM of grade 8, whose configuration bits it shares.

    nextpnr's own table for it is not credible: it has block RAM three times as fast as grade 8, and logic 1.3 times.
    """
    for series, prefix in (("LFE5U", ""), ("LFE5UM", "um-"), ("LFE5UM5G", "um-")):
        grades = {"8": _SPEED["8"]} if "5G" in series else _SPEED
        for size, (luts, brams, packages) in _SIZES.items():
            if size > 12 or not prefix:
                fill = 1 if size == 12 else None  # the 12F is half of a 25F's die
                packages = ("CABGA381", "CSFBGA285", *packages, *(["TQFP144"] if size < 85 and not prefix else []))
                option, capacity = f"--{prefix}{size}k", Resources(luts, luts, brams)
                yield f"{series}-{size}F", Device(_NAME, option, capacity, 120, "", fill, packages, grades)


def _lpf(pins: Sequence[Pin], oscillator_mhz: float, core_mhz: float) -> list[str]:
    lines = [f'FREQUENCY PORT "clk" {oscillator_mhz:g} MHz;', f'FREQUENCY NET "{CORE_CLOCK}" {core_mhz:g} MHz;']
    for pin in pins:
        attributes = f"IO_TYPE={pin.io_standard or 'LVCMOS33'}{' PULLMODE=UP' if pin.pull_up else ''}"
        lines += [f'LOCATE COMP "{pin.port}" SITE "{pin.site}";', f'IOBUF PORT "{pin.port}" {attributes};']
    return lines


def _pll_settings(oscillator_mhz: float) -> Iterator[PllSetting]:
    """CLKOP closes the loop at the comparison frequency, which leaves CLKOS's divider free for the core."""
    for divider in input_dividers(oscillator_mhz):
        for multiplier in range(128, 0, -1):  # a faster VCO has less jitter
            vco_mhz = oscillator_mhz / divider * multiplier
            if 400 <= vco_mhz <= 800:
                for output in range(1, 129):
                    parameters = {
                        "CLKI_DIV": divider,
                        "CLKOP_DIV": multiplier,
                        "CLKOP_CPHASE": multiplier - 1,  # no phase shift
                        "CLKOS_DIV": output,
                        "CLKOS_CPHASE": output - 1,
                    }
                    yield PllSetting(vco_mhz / output, parameters)


def _for_part(configuration: str, part: str) -> str:
    """The packer takes the ID code from the device that the text names, which may not be the one that was routed."""
    return re.sub(r"\A\.device \S+", f".device {part}", configuration)


def _retuned(folder: Path, _device_options: Sequence[str], old: PllSetting, new: PllSetting) -> str:
    """Trellis's text names each of the PLL's words. nextpnr cannot do this: it drops an arc of a design it rereads."""

    def line(setting: PllSetting, name: str) -> str:
        return f"\nword: {name} {setting.parameters[name] - name.endswith('_DIV'):07b}\n"

    text = (folder / CONFIGURATION).read_text()
    for name in old.parameters:
        if text.count(f"\nword: {name} ") != 1 or line(old, name) not in text:
            raise CannotRetune(f"{name} is not where it should be")
        text = text.replace(line(old, name), line(new, name))
    return text


FAMILY = RoutedFamily(
    name=_NAME,
    title="ECP5",
    devices=dict(_devices()),
    fabric=Fabric(
        fitted=read_table(_NAME),
        block_shapes=SHAPES_18K,
        small_memory=_lut_ram,
        block_luts=192,
        tester_ffs=55_000,  # on an 85F, nextpnr routed 46,000 in minutes and crawled on 58,000
        lut_queue_depth=64,
        link=Resources(470, 300, 1),
    ),
    synthesis="synth_ecp5 -nowidelut",  # wide LUTs cost a ring about 8% more
    package_names={"BG": "CABGA", "MG": "CSFBGA", "TG": "TQFP"},
    io_standards=(
        *("LVCMOS33", "LVCMOS25", "LVCMOS18", "LVCMOS15", "LVCMOS12", "LVTTL33", "LVDS", "LVPECL33"),
        *("SSTL18_I", "SSTL15_I", "SSTL135_I", "SSTL18D_I", "SSTL15D_I", "SSTL135D_I"),
    ),
    tools=Tools(
        nextpnr="nextpnr-ecp5",
        placer=f"{__package__}.ecp5_placer",
        pins_options=lambda file: ["--lpf", file] if file else ["--lpf-allow-unconstrained"],
        constraints=_lpf,
        outputs={"--textcfg": CONFIGURATION, "--write": _ROUTED},
        packer="ecppack",
        packer_arguments=lambda _part, configuration, bitstream: ["--compress", configuration, bitstream],
        bitstream_suffix=".bit",
        usage=lambda cells, _log: Resources(cells["TRELLIS_COMB"], cells["TRELLIS_FF"], cells["DP16KD"]),
        loads_sram=True,
        improve=improve,
        for_part=_for_part,
        routed_verilog=lambda folder, *_: netlist_verilog(folder / _ROUTED, MODELS),
    ),
    pll=Pll(
        range_mhz=(10, 250),
        fastest_input_mhz=400,
        settings=_pll_settings,
        verilog=lambda _on_pad: _PLL,
        model=_PLL_MODEL,
        retuned=_retuned,
    ),
    ratings=_ratings,
)
