"""One batch of a simulation: random messages, the encoder, a channel, the decoder, and the count of errors.

The frames at a point form one endless sequence, fixed by the seed, the code and the channel. It is cut into batches
at fixed places and each batch has its own generator, so it does not matter who decodes which, or when.
"""

import threading
from typing import Any

import numpy as np

from treeldpc.common.errors import BadInput
from treeldpc.golden import Decoded, Design, FloatingDesign

from ..kernels.channels import awgn, pam, symmetric
from ..kernels.codewords import RandomCodewords, differing_rows
from ..kernels.fixed import FixedDecoder
from ..kernels.floating import FloatingDecoder
from .results import Axis
from .tally import Tally

AnyDesign = Design | FloatingDesign

_FIRST_BATCH = 64
_BATCH_VALUES = 2**22
_BATCH_FRAMES = (16, 2**16)
_KEPT_BYTES = 30 * 2**20


def compiled(design: AnyDesign) -> FixedDecoder | FloatingDecoder:
    return FixedDecoder(design) if isinstance(design, Design) else FloatingDecoder(design)


def point_seed(seed: int, level: float, frame: int) -> np.random.SeedSequence:
    """The seed of the frames from number `frame` on, at this noise level."""
    return np.random.SeedSequence(seed, spawn_key=(round(level * 1e12) % 2**64 | 2**64, frame))


class Simulation:
    """A design on a channel. Any number of threads may run its batches.

    With `syndromes`, the words that are sent are any words at all, and the decoder is told the syndrome of each.
    """

    def __init__(self, design: AnyDesign, axis: Axis = "ebn0", seed: int = 1, syndromes: bool = False) -> None:
        self.design, self.axis, self.seed, self.syndromes = design, axis, seed, syndromes
        self.field = design.field
        self.encoder = design.code.encoder(self.field)
        if not self.encoder.k:
            raise BadInput(f"{design.code.name} has k = 0 over GF({self.field}), so it sends nothing; use another code")
        self._codewords = RandomCodewords(self.encoder)
        self._local = threading.local()
        # Once it has freed a block this large, glibc keeps a batch's memory for the next, and spares the page faults.
        np.empty(_KEPT_BYTES, np.uint8)

    def __reduce__(self) -> tuple[Any, ...]:
        return Simulation, (self.design, self.axis, self.seed, self.syndromes)

    def warm_up(self) -> None:
        """Compile now, so that no point is charged for the time, and refuse a decoder that is too large."""
        self.run(0.1, range(0))
        del self._local.decoder  # each worker makes its own

    def batch(self, frame: int) -> range:
        """The batch that holds this frame. Batches start small, so that a point with many errors ends soon."""
        fitting = _BATCH_VALUES // (self.design.code.n * (self.field if self.field > 2 else 1))
        wanted = min(max(frame // 4, _FIRST_BATCH), max(fitting, _BATCH_FRAMES[0]), _BATCH_FRAMES[1])
        size = 1 << wanted.bit_length() - 1
        return range(frame - frame % size, frame - frame % size + size)

    def transmit(self, level: float, frames: range, llr_scale: float | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The codewords and the channel's output for `frames`, which lie within one batch.

        The output is real, or with `llr_scale` a core's input bytes.
        """
        code, batch = self.design.code, self.batch(frames.start)
        rng = np.random.Generator(np.random.SFC64(point_seed(self.seed, level, batch.start)))
        if self.syndromes:
            words = rng.integers(0, self.field, (len(batch), code.n), np.uint8)
        else:
            words = self._codewords.draw(len(batch), rng)
        if self.axis == "crossover":
            received = symmetric(self.field, words, level, rng, llr_scale)
        elif self.field == 2:
            received = awgn(code, words, level, rng, llr_scale)
        else:
            received = pam(code, self.field, words, level, rng, llr_scale)
        received[:, list(code.punctured)] = 0
        part = slice(frames.start - batch.start, frames.stop - batch.start)
        return words[part], received[part]

    def run(self, level: float, frames: range, halt: np.ndarray | None = None) -> Tally:
        """Count the errors in `frames`, which lie within one batch."""
        llr_scale = self.design.arithmetic.llr_scale if isinstance(self.design, Design) else None
        return self.count(*self.transmit(level, frames, llr_scale), halt)

    def decode(self, words: np.ndarray, received: np.ndarray, halt: np.ndarray | None = None) -> Decoded:
        """The answers for `received`, which is in the decoder's own units. Of the `words` it learns only syndromes."""
        if not hasattr(self._local, "decoder"):
            self._local.decoder = compiled(self.design)
        syndromes = self.design.code.syndrome(words, self.field) if self.syndromes else None
        return self._local.decoder.decode(received, syndromes=syndromes, halt=halt)

    def count(self, words: np.ndarray, received: np.ndarray, halt: np.ndarray | None = None) -> Tally:
        """Decode, and compare with the `words` that were sent."""
        decoded = self.decode(words, received, halt)
        failed = differing_rows(decoded.bits, np.ascontiguousarray(words, np.uint8))
        wrong = decoded.bits[failed] != words[failed]
        counts = failed, failed & decoded.converged, wrong[:, self.encoder.info_positions], decoded.iterations
        return Tally(len(words), *(int(count.sum()) for count in counts))
