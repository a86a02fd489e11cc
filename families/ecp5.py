"""Lattice's ECP5."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from treeldpc.common.integers import ceil_div

from .ecp5_netlist import improve
from .family import (
    CONFIGURATION,
    CORE_CLOCK,
    CannotRetune,
    Device,
    Fabric,
    Family,
    Pin,
    Pll,
    PllSetting,
    Rating,
    Ratings,
    Tools,
    input_dividers,
)
from .resources import Resources

if TYPE_CHECKING:
    from amaranth.build import Platform

_NAME = "ecp5"

# By speed grade. The clock tree's limit is the data sheet's. The others are a block RAM's shortest clock pulse, high
# or low, in Project Trellis's timing/speed_*/cells.json.
_CLOCK_TREE_MHZ = {"6": 257, "7": 303, "8": 370}
_PULSE_PS = {"6": 2359, "7": 1967, "8": 1842}
_READ_BEFORE_WRITE_PULSE_PS = {"6": 3235, "7": 2581, "8": 2335}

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

    return Ratings(Rating(_CLOCK_TREE_MHZ[speed], "clock tree"), usual, of_cell)


def _package_options(platform: "Platform") -> list[str]:
    return ["--package", platform.package.replace("BG", "CABGA").replace("MG", "CSFBGA"), "--speed", platform.speed]


def _lpf(pins: Sequence[Pin], oscillator_mhz: float, core_mhz: float) -> list[str]:
    lines = [f'FREQUENCY PORT "clk" {oscillator_mhz:g} MHz;', f'FREQUENCY NET "{CORE_CLOCK}" {core_mhz:g} MHz;']
    for pin in pins:
        attributes = " ".join(f"{name}={value}" for name, value in pin.attributes.items())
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


FAMILY = Family(
    name=_NAME,
    title="ECP5",
    devices={
        "LFE5U-12F": Device(_NAME, "--12k", Resources(12_144, 12_144, 32), 120, fill=1),  # half of a 25F's die
        "LFE5U-25F": Device(_NAME, "--25k", Resources(24_288, 24_288, 56), 120),
        "LFE5U-45F": Device(_NAME, "--45k", Resources(43_848, 43_848, 108), 120),
        "LFE5U-85F": Device(_NAME, "--85k", Resources(83_640, 83_640, 208), 120),
    },
    fabric=Fabric(
        block_shapes=((512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)),
        small_memory=_lut_ram,
        lut_queue_depth=64,
        luts_per_lone_ff=0,
        adder_overhead=3,
        carry_entry=3,
        fill=0.8,
        tester_fill=0.85,
        link=Resources(470, 300, 1),
    ),
    tools=Tools(
        synthesis="synth_ecp5 -nowidelut",
        nextpnr="nextpnr-ecp5",
        options=("--placer-heap-beta", "0.55", "--placer-heap-timingweight", "25", "--placer-heap-critexp", "4"),
        package_options=_package_options,
        pins_option="--lpf",
        constraints=_lpf,
        outputs={"--textcfg": CONFIGURATION},
        packer=("ecppack", "--compress"),
        bitstream_suffix=".bit",
        lut_cell="TRELLIS_COMB",
        bram_cell="DP16KD",
        ff_counts=r"TRELLIS_FF: +(\d+)/",
        loads_sram=True,
        improve=improve,
    ),
    pll=Pll(range_mhz=(10, 250), settings=_pll_settings, verilog=lambda _on_pad: _PLL, retuned=_retuned),
    ratings=_ratings,
)
