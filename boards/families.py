"""What differs between the FPGA families in the flow."""

from dataclasses import dataclass

CONFIGURATION = "routed.config"
ROUTED = "routed.json"


@dataclass(frozen=True)
class Family:
    """Tool names and options, and the names under which nextpnr counts resources."""

    synthesis: str
    nextpnr: str
    options: tuple[str, ...]
    pins_option: str
    outputs: dict[str, str]
    """The files that a bitstream is made from, by the option that has nextpnr write each."""
    packer: tuple[str, ...]
    bitstream_suffix: str
    lut_cell: str
    bram_cell: str
    ff_counts: str
    """Matches the numbers in nextpnr's log that add up to the flip-flops."""


FAMILIES = {
    "ecp5": Family(
        synthesis="synth_ecp5 -nowidelut",
        nextpnr="nextpnr-ecp5",
        options=("--placer-heap-beta", "0.55", "--placer-heap-timingweight", "25", "--placer-heap-critexp", "4"),
        pins_option="--lpf",
        outputs={"--textcfg": CONFIGURATION},
        packer=("ecppack", "--compress"),
        bitstream_suffix=".bit",
        lut_cell="TRELLIS_COMB",
        bram_cell="DP16KD",
        ff_counts=r"TRELLIS_FF: +(\d+)/",
    ),
    "ice40": Family(
        synthesis="synth_ice40",
        nextpnr="nextpnr-ice40",
        options=(),
        pins_option="--pcf",
        outputs={"--asc": CONFIGURATION, "--write": ROUTED},
        packer=("icepack",),
        bitstream_suffix=".bin",
        lut_cell="ICESTORM_LC",
        bram_cell="ICESTORM_RAM",
        ff_counts=r"(\d+) LCs used as (?:LUT4 and DFF|DFF only)",
    ),
}
