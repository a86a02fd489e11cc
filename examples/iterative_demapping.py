"""Iterative demapping of 16-QAM whose labels are not Gray's, with a decoder's extrinsic values.

With such labels a bit is far easier to tell once the other three of its symbol are roughly known. So the decoder's
extrinsic values go back to the demapper, which gives better LLRs for the next pass. The single pass that this is
compared with gets as many decoder iterations as all the passes together. Run this file with `--help` for its options.
"""

import argparse

import numpy as np
from scipy.special import logsumexp

from treeldpc.boards import design_decoder
from treeldpc.codes import load_code
from treeldpc.golden import quantize, random_codewords
from treeldpc.sim import FixedDecoder

# Ungerboeck's set partitioning: each bit that is known halves the points that remain, and moves them further apart.
LABELS = np.arange(16)[:, None] >> np.arange(4) & 1
_X = LABELS[:, 1] + 2 * LABELS[:, 3]
_Y = _X ^ (LABELS[:, 0] + 2 * LABELS[:, 2])
POINTS = (2 * _X - 3 + 1j * (2 * _Y - 3)) / np.sqrt(10)
TRUST = 0.7  # min-sum overstates what it knows of a frame that it has not decoded


def demap(samples: np.ndarray, noise: float, priors: np.ndarray) -> np.ndarray:
    """The LLR of each bit, from its symbol's sample and the priors of the symbol's other bits."""
    priors = priors.reshape(*samples.shape, 4)
    likelihoods = -(np.abs(samples[..., None] - POINTS) ** 2) / noise - priors @ LABELS.T
    llrs = [logsumexp(likelihoods[..., bit == 0], -1) - logsumexp(likelihoods[..., bit == 1], -1) for bit in LABELS.T]
    return (np.stack(llrs, axis=-1) - priors).reshape(len(samples), -1)


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare iterative demapping of 16-QAM with a single pass.")
    parser.add_argument("--frames", type=int, default=200)
    parser.add_argument("--ebn0", type=float, default=7.3, help="in dB")
    parser.add_argument("--passes", type=int, default=5)
    parser.add_argument("--iterations", type=int, default=10, help="of the decoder, in each pass")
    args = parser.parse_args()

    code = load_code("wifi_n1944_r34")
    design = design_decoder(code, arch="folded", lanes=8, emit="extrinsic").design
    decoder, rng = FixedDecoder(design), np.random.default_rng(1)

    # The transmitter interleaves each codeword, so that a symbol's bits lie far apart in the code's graph.
    words, order = random_codewords(code, args.frames, rng), rng.permutation(code.n)
    symbols = POINTS[words[:, order].reshape(args.frames, -1, 4) @ (1, 2, 4, 8)]
    noise = 1 / (4 * code.rate * 10 ** (args.ebn0 / 10))
    samples = symbols + np.sqrt(noise / 2) * (rng.standard_normal((*symbols.shape, 2)) @ (1, 1j))

    def receive(passes: int, iterations: int) -> int:
        """The number of frames that end up wrong. A frame leaves the loop once it is a codeword."""
        bits, extrinsics, left = np.zeros_like(words), np.zeros(words.shape), np.arange(args.frames)
        for _ in range(passes):
            llrs = demap(samples[left], noise, extrinsics[:, order])[:, np.argsort(order)]
            decoded = decoder.decode(quantize(llrs, design.arithmetic), iterations, soft=True)
            assert decoded.extrinsics is not None
            bits[left], left = decoded.bits, left[~decoded.converged]
            extrinsics = TRUST * decoded.extrinsics[~decoded.converged] / design.arithmetic.llr_scale
            if not left.size:
                break
        return int(np.any(bits != words, axis=1).sum())

    total = args.passes * args.iterations
    once, iterated = receive(1, total), receive(args.passes, args.iterations)
    print(f"({code.n},{code.k}) code, 16-QAM with set-partition labels, Eb/N0 {args.ebn0:g} dB")
    print(f"one pass of {total} iterations: {once} of {args.frames} frames wrong")
    print(f"{args.passes} passes of {args.iterations}: {iterated} of {args.frames} frames wrong")


if __name__ == "__main__":
    main()
