"""The decoder as a peripheral of a LiteX SoC, driven by firmware on its RISC-V.

    python examples/litex_soc.py    builds the SoC and litex_firmware.c, boots it under Verilator, and checks its output

It needs treeldpc's extra `litex` and a RISC-V compiler (`apt install gcc-riscv64-unknown-elf`). `LDPCDecoder` goes into
a SoC for a real board as it is.
"""

import argparse
import logging
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from treeldpc.boards import design_decoder
from treeldpc.codes import load_code
from treeldpc.golden import Decoded, awgn_llrs, decode, quantize, random_codewords
from treeldpc.hdl import Blueprint, write_folder
from treeldpc.sim.rtl.build import build_simulator

try:
    import litex
    from litex.build.generic_platform import Pins, Subsignal
    from litex.build.io import CRG
    from litex.build.sim import SimPlatform
    from litex.gen import LiteXModule
    from litex.soc.integration import export
    from litex.soc.integration.common import get_mem_data
    from litex.soc.integration.soc_core import SoCCore
    from litex.soc.interconnect.csr import CSRField, CSRStatus, CSRStorage
    from migen import ClockSignal, If, Instance, ResetSignal, Signal
except ModuleNotFoundError as error:
    sys.exit(f"{error.name} is not installed; in treeldpc's folder, run `pip install -e '.[litex]'`")

BEAT = 4  # a 32-bit register holds four LLRs
TOOLCHAIN = "riscv64-unknown-elf"

# Prints what the UART sends, up to the firmware's closing byte 4.
CONSOLE = """
#include <cstdio>
#include "Vtop.h"
int main() {
    Vtop soc;
    soc.serial_source_ready = 1;
    for (long clock = 0; clock < 5'000'000; clock++) {
        for (int level : {0, 1}) soc.sys_clk = level, soc.eval();
        if (soc.serial_source_valid && soc.serial_source_data == 4) return 0;
        if (soc.serial_source_valid) putchar(soc.serial_source_data);
    }
    return 1;
}
"""


class LDPCDecoder(LiteXModule):
    """The core in `folder`, whose beat is 4, behind four registers.

    Writing `llrs` sends a transfer, with the present `control`; `busy` is 1 until the core has taken it. Reading
    `result` takes a transfer from the core, if its `valid` is 1.
    """

    def __init__(self, platform: Any, blueprint: Blueprint, folder: Path) -> None:
        self.llrs = CSRStorage(8 * BEAT)
        self.control = CSRStorage(fields=[CSRField("user", 8), CSRField("last")])
        self.busy = CSRStatus()
        self.result = CSRStatus(fields=[CSRField("bits", 8), CSRField("user", 16), CSRField("last"), CSRField("valid")])

        control, result, busy = self.control.fields, self.result.fields, self.busy.status
        ready = Signal()
        self.sync += If(self.llrs.re, busy.eq(1)).Elif(ready, busy.eq(0))
        self.specials += Instance(
            blueprint.top,
            i_clk=ClockSignal(),
            i_rst=ResetSignal(),
            i_s_axis_tdata=self.llrs.storage,
            i_s_axis_tuser=control.user,
            i_s_axis_tlast=control.last,
            i_s_axis_tvalid=busy,
            o_s_axis_tready=ready,
            o_m_axis_tdata=result.bits,
            o_m_axis_tuser=result.user,
            o_m_axis_tlast=result.last,
            o_m_axis_tvalid=result.valid,
            i_m_axis_tready=self.result.we,
        )
        platform.add_source(str(folder / "decoder.v"))


def make_soc(blueprint: Blueprint, folder: Path) -> SoCCore:
    """A small VexRiscv with ROM, RAM, a UART and the decoder."""
    widths = {"valid": 1, "ready": 1, "data": 8}
    serial = [Subsignal(f"{side}_{name}", Pins(bits)) for side in ("source", "sink") for name, bits in widths.items()]
    platform = SimPlatform("SIM", [("sys_clk", 0, Pins(1)), ("serial", 0, *serial)])
    soc = SoCCore(platform, 50e6, cpu_variant="minimal", integrated_rom_size=0x2000, uart_name="sim", with_timer=False)
    soc.crg = CRG(platform.request("sys_clk"))
    soc.ldpc = LDPCDecoder(platform, blueprint, folder)
    soc.finalize()
    return soc


def load_firmware(soc: SoCCore, llrs: np.ndarray, folder: Path) -> None:
    """Compile the firmware with these frames in it, and put it into the ROM."""
    words = np.pad(llrs, ((0, 0), (0, -llrs.shape[1] % BEAT))).view("<u4")
    rows = ",\n".join("{" + ", ".join(map(hex, row)) + "}" for row in words.tolist())
    headers = {
        "csr.h": export.get_csr_header(soc.csr_regions, soc.constants, soc.mem_regions["csr"].origin),
        "mem.h": export.get_mem_header(soc.mem_regions),
        "soc.h": export.get_soc_header(soc.constants),
        "frames.h": f"enum {{ FRAMES = {len(words)}, BEATS = {words.shape[1]} }};\n"
        f"static const uint32_t frames[FRAMES][BEATS] = {{\n{rows}\n}};\n",
    }
    (folder / "generated").mkdir(exist_ok=True)
    for name, text in headers.items():
        (folder / "generated" / name).write_text(text)
    (folder / "rom.ld").write_text("SECTIONS { .text 0 : { *(.start) *(.text*) *(.rodata*) *(.srodata*) } }\n")
    root = Path(litex.__file__).parent / "soc"
    paths = [f"-I{each}" for each in (".", root / "software" / "include", root / "cores" / "cpu" / "vexriscv")]
    flags = ["-march=rv32i", "-mabi=ilp32", "-Os", "-ffreestanding", "-nostdlib", "-Trom.ld"]
    source = Path(__file__).resolve().with_name("litex_firmware.c")
    subprocess.run([f"{TOOLCHAIN}-gcc", *flags, *paths, source, "-o", "firmware.elf"], cwd=folder, check=True)
    subprocess.run([f"{TOOLCHAIN}-objcopy", "-O", "binary", "firmware.elf", "firmware.bin"], cwd=folder, check=True)
    soc.init_rom("rom", get_mem_data(str(folder / "firmware.bin"), endianness="little"), auto_size=False)


def boot(soc: SoCCore, folder: Path) -> str:
    """What the firmware prints."""
    output = soc.platform.get_verilog(soc, name="soc", regular_comb=False)
    for name, text in output.data_files.items():
        (folder / name).write_text(text)
    lines = (line for line in output.main_source.splitlines(keepends=True) if not line.startswith("//"))  # the date
    sources = {Path(path).name: Path(path).read_text() for path, *_ in soc.platform.sources}
    program = build_simulator({"soc.v": "".join(lines), **sources}, "soc", CONSOLE)
    return subprocess.run([program], cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def parse(printed: str, n: int) -> Decoded:
    """Each line has a frame's bits, padded to whole transfers, and then the core's status in hex."""
    lines = [line.split() for line in printed.splitlines()]
    status = np.array([int(text, 16) for _, text in lines])
    return Decoded(np.array([[*map(int, bits[:n])] for bits, _ in lines], np.uint8), status & 0x7F, status >> 7 == 1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("-o", dest="folder", type=Path, default=Path("build/litex_soc"), help="where to build")
    folder = parser.parse_args().folder
    if not shutil.which(f"{TOOLCHAIN}-gcc"):
        sys.exit(f"{TOOLCHAIN}-gcc is not installed; run `apt install gcc-{TOOLCHAIN}`")
    logging.disable(logging.INFO)

    code, rng = load_code("type2_l3_p2s3"), np.random.default_rng(1)
    blueprint = design_decoder(code, arch="ring", lanes=1, turns=1, beat=BEAT)
    write_folder(blueprint, folder)
    sent = random_codewords(code, 24, rng)
    llrs = quantize(awgn_llrs(code, sent, 2.0, rng), blueprint.design.arithmetic)

    soc = make_soc(blueprint, folder)
    load_firmware(soc, llrs, folder)
    got = parse(boot(soc, folder), code.n)

    differing = got.differs(decode(blueprint.design, llrs)).sum()
    noisy, right = ((llrs < 0) != sent).any(axis=1).sum(), (got.bits == sent).all(axis=1).sum()
    print(f"{len(sent)} frames of the ({code.n},{code.k}) code: {noisy} had wrong bits, and {right} came back right")
    print(f"{differing} differ from the model")
    return int(differing > 0)


if __name__ == "__main__":
    sys.exit(main())
