"""One batch of a simulation: random messages, the encoder, a channel, the decoder, and the count of errors.

The frames at a point form one endless sequence, fixed by the seed, the code and the channel. It is cut into batches
at fixed places and each batch has its own generator, so it does not matter who decodes which, or when.
"""

import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from treeldpc.codes.alphabet import BINARY
from treeldpc.common.errors import BadInput
from treeldpc.golden import Decoded, Design, FloatingDesign
from treeldpc.golden.channel import AWGN, SYMMETRIC, Channel, Link
from treeldpc.golden.deadline import cut_short
from treeldpc.golden.symbols import BYTE_MAX, costs_of
from treeldpc.hdl.plan.deadline import Deadline
from treeldpc.kernels.bpsk import bpsk
from treeldpc.kernels.codewords import RandomCodewords, differing_rows
from treeldpc.kernels.fixed import FixedDecoder
from treeldpc.kernels.floating import FloatingDecoder
from treeldpc.kernels.lanes import values_of
from treeldpc.kernels.trellis import limit_costs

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
    `sent` and `gain` are those of `Link`. With a `deadline`, the frames of a batch come at its line rate.
    """

    def __init__(
        self,
        design: AnyDesign,
        channel: Channel = AWGN,
        seed: int = 1,
        syndromes: bool = False,
        sent: Sequence[int] | np.ndarray | None = None,
        gain: float = 1.0,
        deadline: Deadline | None = None,
    ) -> None:
        self.design, self.channel, self.seed, self.syndromes = design, channel, seed, syndromes
        self.deadline = deadline
        self.link = Link(design.code, design.alphabet, channel, None if sent is None else np.asarray(sent), gain)
        self.llr_scale = design.input_arithmetic.llr_scale if isinstance(design, Design) else None
        self.field = design.field
        self.encoder = design.code.encoder(self.field)
        if not self.encoder.k:
            raise BadInput(f"{design.code.name} has k = 0 over GF({self.field}), so it sends nothing; use another code")
        self._codewords = RandomCodewords(self.encoder)
        self._local = threading.local()
        # Once it has freed a block this large, glibc keeps a batch's memory for the next, and spares the page faults.
        np.empty(_KEPT_BYTES, np.uint8)

    def __reduce__(self) -> tuple[Any, ...]:
        link = self.link
        return Simulation, (self.design, self.channel, self.seed, self.syndromes, link.sent, link.gain, self.deadline)

    def warm_up(self) -> None:
        """Compile now, so that no point is charged for the time, and refuse a decoder that is too large."""
        self.run(self.channel.axis.level_at(self.channel.axis.first_db), range(0))
        del self._local.decoder  # each worker makes its own

    def batch(self, frame: int) -> range:
        """The batch that holds this frame. Batches start small, so that a point with many errors ends soon."""
        fitting = _BATCH_VALUES // (max(self.design.code.n, len(self.link.columns)) * values_of(self.design.alphabet))
        wanted = min(max(frame // 4, _FIRST_BATCH), max(fitting, _BATCH_FRAMES[0]), _BATCH_FRAMES[1])
        size = max(1 << wanted.bit_length() - 1, self.deadline.fewest_frames if self.deadline else 1)
        return range(frame - frame % size, frame - frame % size + size)

    def transmit(self, level: float, frames: range, llr_scale: float | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The codewords and the channel's output for `frames`, which lie within one batch.

        The output is real, or with `llr_scale` a core's input bytes.
        """
        batch = self.batch(frames.start)
        rng = np.random.Generator(np.random.SFC64(point_seed(self.seed, level, batch.start)))
        words = self.words(len(batch), rng)
        part = slice(frames.start - batch.start, frames.stop - batch.start)
        return words[part], self._received(words, level, rng, llr_scale)[part]

    def words(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Random words to send, one a row."""
        if self.syndromes:
            return rng.integers(0, self.field, (count, self.design.code.n), np.uint8)
        return self._codewords.draw(count, rng)

    def _received(
        self, words: np.ndarray, level: float, rng: np.random.Generator, llr_scale: float | None
    ) -> np.ndarray:
        link, reads = self.link, self.design.arithmetic.reads if isinstance(self.design, Design) else None
        if reads and llr_scale is not None:
            return reads.nearest(self._received(words, level, rng, None) * np.float32(llr_scale))
        if type(link.channel) is type(AWGN) and link.alphabet == BINARY and link.sent is None:
            llrs = bpsk(words, link.point(level).sigma, rng, link.gain * (llr_scale or 1), llr_scale is not None)
            llrs[:, list(link.code.punctured)] = 0
            return llrs
        llrs = link.llrs(words, level, rng)
        if llr_scale is not None:
            return limit_costs(np.rint(llrs * np.float32(llr_scale)), self.field, BYTE_MAX)
        if type(link.channel) is type(SYMMETRIC) and link.alphabet != BINARY:
            # As log-likelihoods, so that rounding breaks this channel's many ties alike for every value.
            costs = costs_of(llrs)
            return costs.max(axis=2, keepdims=True) - costs
        return llrs

    def run(self, level: float, frames: range, halt: np.ndarray | None = None) -> Tally:
        """Count the errors in `frames`, which lie within one batch."""
        return self.count(*self.transmit(level, frames, self.llr_scale), halt)

    def decode(self, words: np.ndarray, received: np.ndarray, halt: np.ndarray | None = None) -> Decoded:
        """The answers for `received`, which is in the decoder's own units. Of the `words` it learns only syndromes."""
        return self._both(words, received, halt)[1]

    def _both(self, words: np.ndarray, received: np.ndarray, halt: np.ndarray | None) -> tuple[Decoded, Decoded]:
        """The answers without any deadline, and with it."""
        if not hasattr(self._local, "decoder"):
            self._local.decoder = compiled(self.design)
        syndromes = self.design.code.syndrome(words, self.field) if self.syndromes else None
        decode = partial(self._local.decoder.decode, halt=halt)
        whole = decode(received, syndromes=syndromes)
        if self.deadline and isinstance(self.design, Design):
            return whole, cut_short(self.design, received, whole, self.deadline.counts(whole), decoder=decode)
        return whole, whole

    def count(self, words: np.ndarray, received: np.ndarray, halt: np.ndarray | None = None) -> Tally:
        """Decode, and compare with the `words` that were sent."""
        whole, decoded = self._both(words, received, halt)
        failed = differing_rows(decoded.bits, np.ascontiguousarray(words, np.uint8))
        wrong = decoded.bits[failed] != words[failed]
        counts = failed, failed & decoded.converged, wrong[:, self.encoder.info_positions], decoded.iterations
        tally = Tally(len(words), *(int(count.sum()) for count in counts))
        if (cut := decoded.cut) is not None:
            added = (whole.bits[failed] == words[failed]).all(axis=1)
            tally = replace(tally, cut_frames=int(cut.sum()), deadline_errors=int(added.sum()))
        if (doubtful := decoded.doubtful) is None:
            return tally
        return replace(tally, doubtful=int(doubtful.sum()), flagged_errors=int((doubtful & failed).sum()))
