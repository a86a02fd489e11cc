"""Plotting the mean rate of cores against Eb/N0, from simulating their Verilog.

Give each core's folder, and the clock that `treeldpc measure` found for it:

    python examples/rate_by_channel.py --core flipping 155.5 --core plain 146.5 -o rate.png
"""

import argparse
from pathlib import Path

import numpy as np

from treeldpc.common.pictures import picture
from treeldpc.golden import awgn_llrs, quantize, random_codewords
from treeldpc.hdl import Blueprint, load_folder
from treeldpc.sim.rtl.driver import Driver

LEVELS = np.arange(2.5, 6.1, 0.25)
FIRST_FRAMES = 200


def clocks_a_frame(driver: Driver, blueprint: Blueprint, ebn0_db: float, frames: int) -> float:
    """With frames back to back. The first tenth of them only fill the core."""
    design, rng = blueprint.design, np.random.default_rng(1)
    llrs = awgn_llrs(design.code, random_codewords(design.code, frames, rng), ebn0_db, rng)
    left = driver.stream(quantize(llrs, design.arithmetic)).last_out
    return float(np.diff(left[frames // 10 :]).mean())


def rates(folder: Path, mhz: float, clocks: int) -> list[float]:
    """Coded Mb/s at each of the LEVELS, each from about so many clocks."""
    blueprint = load_folder(folder)
    driver, found = Driver(folder, blueprint, clocks), []
    each = clocks_a_frame(driver, blueprint, LEVELS[0], FIRST_FRAMES)
    for ebn0_db in LEVELS:
        each = clocks_a_frame(driver, blueprint, ebn0_db, max(round(clocks / each), FIRST_FRAMES))
        found.append(blueprint.design.code.n * mhz / each)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--core", nargs=2, action="append", required=True, metavar=("FOLDER", "MHZ"))
    parser.add_argument("--clocks", type=int, default=40_000, help="to simulate for each point")
    parser.add_argument("-o", "--out", type=Path, default=Path("rate.png"))
    args = parser.parse_args()
    with picture(args.out, 6.4, 4.2) as figure:
        axes = figure.subplots()
        for folder, mhz in args.core:
            label, found = str(load_folder(folder).shape), rates(Path(folder), float(mhz), args.clocks)
            print(
                label,
                *(f"{level:g} dB: {rate:,.0f} Mb/s" for level, rate in zip(LEVELS, found, strict=True)),
                sep="\n  ",
            )
            axes.plot(LEVELS, found, marker="o", markersize=4, label=f"{label}; {mhz} MHz")
        axes.set(xlabel="Eb/N0 (dB)", ylabel="mean coded rate (Mb/s)", ylim=(0, None))
        axes.grid(alpha=0.4)
        figure.legend(loc="outside lower center", frameon=False)


if __name__ == "__main__":
    main()
