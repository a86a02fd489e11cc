"""From Latin squares of one's own to a code, its error rates and a co-simulated core.

The squares come from Hall's multiplication, which is not that of a field. At order 16 they close the Type II tree to
the Hall plane, a (273,175) code that has no name in treeldpc. Run this file with `--help` for its options.
"""

import argparse
from pathlib import Path

import numpy as np

from treeldpc.boards import design_decoder
from treeldpc.codes import Field, girth, tree_bound, type2_l3
from treeldpc.hdl import write_folder
from treeldpc.sim import error_rates
from treeldpc.sim.cosim.decoder import cosimulate


def hall_squares(field: Field) -> np.ndarray:
    """Square a holds x + a y in row x and column y. Each of a, x and y is a pair of the field's elements."""
    a0, a1, x0, x1, y0, y1 = field.grid(6)
    f = a0 * a0 + a0 + field.alpha  # never 0 in GF(2) and GF(4)
    is_plain = a1.numbers == 0
    first = np.where(is_plain, (x0 + a0 * y0).numbers, (x0 + a0 * y0 + a1**-1 * y1 * f).numbers)
    second = np.where(is_plain, (x1 + a0 * y1).numbers, (x1 + a1 * y0 + a0 * y1 + y1).numbers)
    order = field.order**2
    return (first * field.order + second).reshape(order, order, order)[1:]  # a = 0 gives no Latin square


def main() -> None:
    parser = argparse.ArgumentParser(description="Build a code from Hall's Latin squares, and a decoder for it.")
    parser.add_argument("--order", type=int, choices=[4, 16], default=16, help="of the squares; 4 is quick")
    parser.add_argument("--ebn0", type=float, nargs="+", default=[2.5, 3.0, 3.5], help="in dB")
    parser.add_argument("--frames", type=int, default=100, help="to co-simulate")
    parser.add_argument("--lanes", type=int, help="by default as many as suit a ULX3S")
    parser.add_argument("--folder", type=Path, default=Path("build/hall"), help="where the decoder is written")
    args = parser.parse_args()

    # `type2_l3` refuses squares that are not Latin or not orthogonal, and says which. So does `type1b`.
    code = type2_l3(hall_squares(Field(2, 1 if args.order == 4 else 2))).code()
    shortest_cycle = girth(code)
    bound = tree_bound(int(code.column_degrees.min()), shortest_cycle)
    print(f"({code.n},{code.k}) code of girth {shortest_cycle}; distance and pseudoweight are at least {bound}")

    # The tree's order shows no symmetry, so one is searched for. It is what a ring is built on.
    print(f"symmetry: {code.symmetry.describe(code) if code.symmetry else 'none'}")
    blueprint = design_decoder(code, arch="ring", lanes=args.lanes)
    print(f"core: {blueprint.shape}")

    # These are the rates of the core's own arithmetic and schedule.
    for point in error_rates(blueprint.design, args.ebn0, frame_errors=50, workers=1):
        print(f"{point['ebn0']:g} dB: frame error rate {point['fer']:.1e}, bit error rate {point['ber']:.1e}")

    # Every command takes this folder in place of a code, as in `treeldpc bitstream build/hall`.
    write_folder(blueprint, args.folder)
    result = cosimulate(args.folder, blueprint, args.frames)
    print(f"Verilog against the model: {result.mismatches} mismatches in {result.frames} frames")
    if result.mismatches:
        raise SystemExit(result.difference)


if __name__ == "__main__":
    main()
