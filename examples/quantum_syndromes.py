"""Decoding a quantum code from its syndromes alone, beside the min-sum decoder of the `ldpc` package.

The code is the hypergraph product of a (16,4) code of distance 6 with itself: 400 qubits that hold 16. Each qubit has a
phase flip with the same chance, and the checks HX give the syndrome. A syndrome is solved if the decoder finds some
error that has it. That error also corrects the qubits if it differs from the true one by a product of the stabilizers
HZ. The comparison needs `pip install ldpc`. Run this file with `--help` for its options.
"""

import argparse
import importlib.util

import numpy as np

from treeldpc.boards import design_decoder
from treeldpc.codes import Code, random_code
from treeldpc.golden import quantize, symbol_llrs
from treeldpc.sim import FixedDecoder


def hypergraph_product(H: np.ndarray) -> tuple[Code, Code]:
    """HX and HZ, whose rows are orthogonal to each other (Tillich and Zémor)."""
    checks, bits = (np.eye(size, dtype=np.uint8) for size in H.shape)
    hx, hz = np.hstack([np.kron(H, bits), np.kron(checks, H.T)]), np.hstack([np.kron(bits, H), np.kron(H.T, checks)])
    return Code.from_dense(hx, "hx"), Code.from_dense(hz, "hz")


def with_ldpc(hx: Code, syndromes: np.ndarray, chance: float, iterations: int, schedule: str) -> np.ndarray:
    from ldpc import BpDecoder

    decoder = BpDecoder(
        hx.dense(), error_rate=chance, max_iter=iterations, bp_method="ms", ms_scaling_factor=0.8, schedule=schedule
    )
    return np.array([decoder.decode(syndrome) for syndrome in syndromes])


def main() -> None:
    parser = argparse.ArgumentParser(description="Decode a hypergraph product code from its syndromes.")
    parser.add_argument("--shots", type=int, default=2000)
    parser.add_argument("--chance", type=float, default=0.02, help="of an error on each qubit")
    parser.add_argument("--iterations", type=int, default=50)
    args = parser.parse_args()

    hx, hz = hypergraph_product(random_code(16, 12, seed=12).dense())
    errors = (np.random.default_rng(1).random((args.shots, hx.n)) < args.chance).astype(np.uint8)
    syndromes = hx.syndrome(errors)
    print(f"[[{hx.n},{hx.k + hz.k - hx.n}]] code, {args.shots} shots, errors with chance {args.chance:g}")

    # No qubit is read, so each has the LLR of a received 0.
    design = design_decoder(hx, arch="folded", lanes=8, syndrome_input=True, max_iterations=args.iterations).design
    llrs = quantize(symbol_llrs(np.zeros_like(errors), args.chance, 2), design.arithmetic)
    found = {"treeldpc, fixed point": FixedDecoder(design).decode(llrs, syndromes=syndromes).bits}
    if importlib.util.find_spec("ldpc"):
        for schedule in ("parallel", "serial"):
            found[f"ldpc, {schedule} min-sum"] = with_ldpc(hx, syndromes, args.chance, args.iterations, schedule)
    else:
        print("the ldpc package is not installed, so there is no comparison")

    # A word is a sum of rows of HZ exactly if it is orthogonal to every word that HZ accepts.
    accepted = hz.encode(np.eye(hz.k, dtype=np.uint8)).astype(np.float32)
    for name, guesses in found.items():
        solved = np.all(hx.syndrome(guesses) == syndromes, axis=1)
        corrected = ~np.any((guesses ^ errors) @ accepted.T % 2, axis=1)
        print(f"{name}: {solved.mean():.1%} solved, {corrected.mean():.1%} corrected")


if __name__ == "__main__":
    main()
