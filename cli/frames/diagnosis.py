"""What is wrong with a user's LLRs, if anything: their scale, their sign, or that they are not LLRs at all."""

import math
from dataclasses import dataclass

import numpy as np

from .decoders import Decoder
from .units import USUAL_SIZE, Received, magnitudes, typical_size

_MANY_ZEROS, _MANY_CLIPPED, _CLIPPED_IF_FAILING = 0.3, 0.9, 0.7
_MANY_ALIKE = 20  # values of one sign: fewer may be chance
_FEW_CONVERGED = 0.25
_MOST_NAMED = 10
_TRIAL_SIZES = (0.3, USUAL_SIZE, 0.9)  # the median magnitude, as a share of the largest
_AUTO_SIZES = (USUAL_SIZE, 0.7, 0.42, 0.9, 0.32, 0.24, 0.18, 0.13)  # of equals, the earliest is taken
_SMALLEST_MEDIAN = 1.5  # below this so many LLRs round to zero that a frame may pass as the zero codeword
_TOP_BIT = 64


@dataclass(frozen=True)
class Diagnosis:
    """The shares are of the bits that are sent. Values that were zero already do not count as rounded to zero.

    `erased_frames` reach the core as zeros alone, which it takes for the zero codeword.
    """

    clipped_share: float
    zeroed_share: float
    erased_frames: list[int]
    warnings: list[str]


def best_gain(decoder: Decoder, received: Received) -> float:
    """The gain, of two digits, at which a sample of the frames fails least often, and then in the fewest iterations."""
    llrs, syndromes = received.sample()
    medians = [share * decoder.arithmetic.llr_max for share in _AUTO_SIZES]
    medians = [median for median in medians if median >= min(_SMALLEST_MEDIAN, medians[0])]

    def cost(gain: float) -> tuple[int, int]:
        decoded = decoder.simulate(llrs * gain, syndromes)
        return int(np.count_nonzero(~decoded.converged)), int(decoded.iterations.sum())

    return min((float(f"{median / typical_size(llrs):.2g}") for median in medians), key=cost)


class Survey:
    """Looks at each piece of the input, in the core's units and before rounding, and then says what it found."""

    def __init__(self, decoder: Decoder, received: Received) -> None:
        self._decoder, self._received = decoder, received
        code, sent = decoder.code, received.sent
        self._columns = np.delete(np.arange(code.n), code.punctured) if sent is None else np.unique(sent[sent >= 0])
        self._frames = self._clipped = self._zeroed = self._zeros = 0
        self._erased: list[int] = []
        self._low = self._smallest = math.inf
        self._high = self._largest = -math.inf

    def add(self, llrs: np.ndarray) -> None:
        sent = llrs if len(self._columns) == llrs.shape[1] else llrs[:, self._columns]
        sizes = magnitudes(sent)
        is_zero = sizes == 0
        is_lost = sizes <= 0.5 if self._decoder.rounds else is_zero
        if self._decoder.rounds:
            self._clipped += int(np.count_nonzero(np.rint(sizes) > self._decoder.arithmetic.llr_max))
        self._zeros += (zeros := int(np.count_nonzero(is_zero)))
        self._zeroed += int(np.count_nonzero(is_lost)) - zeros
        self._erased += (self._frames + np.flatnonzero(is_lost.all(axis=1))).tolist()
        self._low, self._high = min(self._low, sent.min()), max(self._high, sent.max())
        self._largest = max(self._largest, sizes.max())
        self._smallest = min(self._smallest, np.where(is_zero, math.inf, sizes).min())
        self._frames += len(llrs)

    def diagnosis(self, converged: np.ndarray) -> Diagnosis:
        values = self._frames * len(self._columns)
        clipped, zeroed, erased = self._clipped / values, self._zeroed / values, self._erased
        if self._received.is_hard:
            warning = "" if converged.all() else self._trial([])
        else:
            warning = self._form(values) or self._scale(clipped, zeroed, bool(converged.all()))
        if not warning and np.mean(converged) <= _FEW_CONVERGED:
            warning = f"only {np.count_nonzero(converged):,} of {len(converged):,} frames converged; {self._suspects()}"
        warnings = [warning] * bool(warning)
        if 0 < len(erased) < self._frames:
            numbers = ", ".join(str(frame + 1) for frame in erased[:_MOST_NAMED]) + ", ..." * (
                len(erased) > _MOST_NAMED
            )
            fate = ", which pass as the zero codeword and count as converged" * (self._received.syndromes is None)
            warnings.append(f"frame{'s' * (len(erased) > 1)} {numbers} (counted from 1) had only zero LLRs{fate}")
        return Diagnosis(clipped, zeroed, erased, warnings)

    def _suspects(self) -> str:
        field, suspects = self._decoder.field, ["this is the sender's H and column order"]
        suspects += ["the syndromes are in the order of H's rows"] * (self._received.syndromes is not None)
        suspects += [f"each symbol has {field - 1} LLRs, and not one"] * (field > 2 and not self._received.is_hard)
        suspects += ["any bits left out are named with --puncture, --shorten or --sent", "the file starts with a frame"]
        return (
            f"unless the channel is that noisy, check that {', that '.join(suspects)}, and the sign (--positive-is-one)"
        )

    def _form(self, values: int) -> str:
        if self._zeros == values:
            return "every LLR is zero, so the result says nothing; check the input"
        if self._smallest == self._largest and self._zeros and 0 in (self._low, self._high):
            return "the input looks like 0/1 bits, not LLRs; give it as 0 and 1, with --units bits"
        if values >= _MANY_ALIKE and self._smallest < self._largest and (self._low >= 0 or self._high <= 0):
            return (
                "no two values differ in sign, as in probabilities or unsigned bytes; give signed LLRs, "
                "unless every bit sent was the same"
            )
        return ""

    def _scale(self, clipped: float, zeroed: float, all_converged: bool) -> str:
        received, largest = self._received, self._decoder.arithmetic.llr_max
        factors = [share * largest / typical_size(received.sample()[0]) for share in _TRIAL_SIZES]
        advice = f"check their scale, or try --gain auto or --gain {factors[1] * received.gain:.2g}"
        warning = "" if all_converged else self._trial(factors)
        is_soft = self._smallest < self._largest
        if not warning and zeroed > _MANY_ZEROS:
            return f"scaling is hurting: {zeroed:.0%} of the LLRs were rounded to zero; {advice}"
        if not warning and is_soft and clipped > (_MANY_CLIPPED if all_converged else _CLIPPED_IF_FAILING):
            return f"scaling may be hurting: {clipped:.0%} of the LLRs were clipped, and so count alike; {advice}"
        peak = max(-self._low, self._high)
        if not warning and is_soft and received.units == "core" and peak >= max(_TOP_BIT, 2 * largest + 1):
            return f"the values fill a byte, up to {peak:.0f}, and the core's units end at {largest}; {advice}"
        return warning

    def _trial(self, factors: list[float]) -> str:
        """Decode a sample again at other scales and with the other sign, and say if far fewer frames then fail."""
        llrs, syndromes = self._received.sample()

        def failures(factor: float) -> int:
            return int(np.count_nonzero(~self._decoder.simulate(llrs * factor, syndromes).converged))

        def far_fewer(count: int, than: int) -> bool:
            return than > 2 * count and than - count >= min(5, len(llrs))

        if not far_fewer(0, now := failures(1)):
            return ""
        fewest, factor = min(((failures(factor), factor) for factor in factors), default=(now, 1))
        flipped = min(failures(-factor) for factor in (1, *factors)) if 2 * now > len(llrs) else now
        found = f"{now} of {len(llrs)} frames tried do not converge"
        if far_fewer(flipped, min(now, fewest)):
            return f"the signs look inverted: {found}, against {flipped} the other way; add or drop --positive-is-one"
        if far_fewer(fewest, now):
            gain = factor * self._received.gain
            return f"scaling is hurting: {found}, against {fewest} with --gain {gain:.2g}; try --gain auto"
        return ""
