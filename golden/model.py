"""The golden model: fixed-point min-sum in plain NumPy, for any schedule. docs/arithmetic.md says the same in words."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from treeldpc.common.errors import BadInput

from .arithmetic import Arithmetic
from .design import MAX_ITERATIONS, Design
from .schedule import Action, timeline

Values = NDArray[np.int32]

_BATCH_VALUES = 4_000_000  # edges times frames held at once


class Decoded(NamedTuple):
    """One row or entry a frame. `converged` means that exactly these `bits` satisfy every check."""

    bits: NDArray[np.uint8]
    iterations: NDArray[np.int64]
    converged: NDArray[np.bool_]

    def only(self, columns: ArrayLike) -> "Decoded":
        """The same answers, with the bits of only these columns."""
        return self._replace(bits=self.bits.take(np.asarray(columns), axis=-1))


def decode(design: Design, llrs: ArrayLike, max_iterations: ArrayLike = 0, early_stop: ArrayLike = True) -> Decoded:
    """Decode frames of n integer LLRs, one frame a row. Positive means bit 0.

    `max_iterations` (0 for the design's own) and `early_stop` are one value for all frames, or one for each.
    """
    frames, limits, may_stop = checked_inputs(design, llrs, max_iterations, early_stop)
    count = len(frames)
    result = Decoded(np.zeros(frames.shape, np.uint8), np.zeros(count, np.int64), np.zeros(count, bool))
    size = max(1, _BATCH_VALUES // design.code.edges)
    for start in range(0, count, size):
        _decode_batch(design, frames, limits, may_stop, np.arange(start, min(start + size, count)), result)
    return result


def checked_inputs(
    design: Design, llrs: ArrayLike, max_iterations: ArrayLike, early_stop: ArrayLike
) -> tuple[NDArray[np.integer], NDArray[np.int64], NDArray[np.bool_]]:
    """The arguments of `decode` as a row, a limit and a flag for each frame. Raises BadInput if they cannot be."""
    frames = np.atleast_2d(llrs)
    if frames.ndim != 2 or frames.shape[1] != design.code.n or frames.dtype.kind not in "iu":
        raise BadInput(
            f"the LLRs are {frames.dtype} of shape {frames.shape}; give rows of {design.code.n} integers "
            "(`quantize` makes them from real LLRs)"
        )
    try:
        limits = np.broadcast_to(max_iterations, len(frames))
        may_stop = np.broadcast_to(early_stop, len(frames)).astype(bool)
    except ValueError as error:
        raise BadInput(
            f"give one limit and one early-stop flag, or one for each of the {len(frames)} frames"
        ) from error
    if not np.isin(limits, np.arange(MAX_ITERATIONS + 1)).all():
        raise BadInput(f"an iteration limit must be from 1 to {MAX_ITERATIONS}, or 0 for the design's own")
    return frames, np.where(limits == 0, design.max_iterations, limits).astype(np.int64), may_stop


def magnitude_table(arithmetic: Arithmetic) -> Values:
    """Entry x is the magnitude with which a value of plus or minus x counts. Larger values count as the last entry."""
    scale, offset = Fraction(str(arithmetic.scale)), Fraction(str(arithmetic.offset))
    table = [0]
    while table[-1] < arithmetic.message_max:
        table.append(max(0, math.floor(scale * len(table) - offset + Fraction(1, 2))))
    return np.array(table, dtype=np.int32)


def check_messages(values: Values, table: Values) -> Values:
    """Min-sum on `values[check, edge, frame]`: each edge gets the other edges' smallest magnitude and sign product."""
    magnitudes = table.take(np.abs(values), mode="clip")
    smallest = magnitudes.min(axis=1, keepdims=True)
    holds_smallest = magnitudes == smallest
    second = np.where(holds_smallest, table[-1], magnitudes).min(axis=1, keepdims=True)
    alone = holds_smallest.sum(axis=1, keepdims=True) == 1
    others = np.where(holds_smallest & alone, second, smallest)

    negative = values < 0
    others_negative = negative ^ np.logical_xor.reduce(negative, axis=1, keepdims=True)
    return np.where(others_negative, -others, others)


def _decode_batch(
    design: Design,
    llrs: NDArray[np.integer],
    limits: NDArray[np.integer],
    may_stop: NDArray[np.bool_],
    active: NDArray[np.integer],
    result: Decoded,
) -> None:
    """Decode the frames numbered `active` into `result`. The state has one column for each frame still running."""
    code, schedule, llr_max = design.code, design.schedule, design.arithmetic.llr_max
    table = magnitude_table(design.arithmetic)

    posterior = np.clip(llrs[active], -llr_max, llr_max).T.astype(np.int32, order="C")
    landed = np.zeros((code.edges, len(active)), dtype=np.int32)  # the messages that the posteriors contain
    in_flight = np.zeros_like(landed)  # from READ, the value for the check; from CHECK, the new message

    for time, action, edges, iteration in timeline(design.events, schedule.period, int(limits[active].max())):
        if action == Action.READ:
            in_flight[edges] = posterior[code.edge_columns[edges]] - landed[edges]
        elif action == Action.CHECK:
            in_flight[edges] = check_messages(in_flight[edges], table)
        elif action == Action.LAND:
            posterior[code.edge_columns[edges]] += in_flight[edges] - landed[edges]
            landed[edges] = in_flight[edges]
        elif time >= schedule.first_test:
            bits = (posterior < 0).T.astype(np.uint8)
            converged = np.count_nonzero(code.syndrome(bits), axis=1) == 0
            at_limit = time == schedule.tests[-1] + (limits[active] - 1) * schedule.period
            stop = (converged & may_stop[active]) | at_limit

            result.bits[active[stop]] = bits[stop]
            result.iterations[active[stop]] = iteration
            result.converged[active[stop]] = converged[stop]
            if stop.all():
                return
            if stop.any():
                active = active[~stop]
                posterior, landed, in_flight = (x.compress(~stop, axis=1) for x in (posterior, landed, in_flight))
