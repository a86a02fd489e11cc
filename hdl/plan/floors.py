"""Floors that come from saturation, and lie too low for a trial to see. Wider words remove them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.special import softmax

from treeldpc.codes import Code
from treeldpc.golden import Arithmetic, quantize
from treeldpc.golden.check_nodes import check_node
from treeldpc.golden.defaults import SMALL_K, mean_llr

MOST_CHAIN_FLOOR = 1e-9
"""The frame error rate that chains of degree-2 columns may cause."""

_LEAST_GAIN = 10  # for which a bit is spent
_CLIPPED_K = 40  # a shorter code reaches 1e-10 only where most LLRs are past the limit that suits its waterfall
_SHORT_K, _OUTVOTING = 100, 2  # over GF(p); all the messages to a symbol against its input
# `ber --rare` shows that saturated messages hold a trapping set in these. No short trial or rule foretells which do.
_TRAPPED = ("ccsds_tc_n256",)
_SETTLED = 64  # a message has forgotten the end of a chain after so many columns
_DEVIATIONS = np.linspace(-8, 8, 1601)
_WIDEST = 8


def without_floor(arithmetic: Arithmetic, codes: Sequence[Code], given: Mapping[str, Any]) -> Arithmetic:
    """Wider words where these codes need them, and the widths are not `given`."""
    if "message_bits" in given or arithmetic.message_bits == _WIDEST:
        return arithmetic
    wider = replace(arithmetic, message_bits=arithmetic.message_bits + 1)
    if arithmetic.field > 2:
        return wider if any(_is_outvoted(code, arithmetic) for code in codes) else arithmetic
    is_free = not given.keys() & {"llr_bits", "llr_shift", "input_bits"}
    if is_free and all(code.k < _CLIPPED_K for code in codes) and arithmetic.llr_bits < _WIDEST:
        arithmetic = replace(wider, llr_bits=arithmetic.llr_bits + 1)
        if all(code.k < SMALL_K for code in codes):  # its wrong codewords lie above any floor of a chain
            return arithmetic
    elif any(code.name in _TRAPPED for code in codes) and arithmetic.message_max <= 2 * arithmetic.channel_max + 1:
        arithmetic = wider

    def floor(each: Arithmetic) -> float:
        return max(chain_floor(code, each) for code in codes)

    while arithmetic.message_bits < _WIDEST and (now := floor(arithmetic)) > MOST_CHAIN_FLOOR:
        wider = replace(arithmetic, message_bits=arithmetic.message_bits + 1)
        if floor(wider) > now / _LEAST_GAIN:
            break
        arithmetic = wider
    return arithmetic


def _is_outvoted(code: Code, arithmetic: Arithmetic) -> bool:
    """A short code over GF(p) works where inputs are so sure that a few wrong ones outweigh each other's checks."""
    votes = int(code.column_degrees.min()) * arithmetic.message_max
    return code.encoder(arithmetic.field).k < _SHORT_K and votes <= _OUTVOTING * arithmetic.channel_max


def chain_floor(code: Code, arithmetic: Arithmetic) -> float:
    """How many columns of degree 2 stay wrong in a frame, though all other columns are right and certain.

    Such columns form chains. Only two messages enter a run of wrong inputs, and both saturate however sure the rest
    of the frame is. This is density evolution along each chain, in Gaussian noise.
    """
    if not (lengths := _chain_lengths(code)).size:
        return 0.0
    limit, largest, mean = arithmetic.channel_max, arithmetic.message_max, mean_llr(code)
    inputs = quantize(mean + math.sqrt(2 * mean) * _DEVIATIONS, arithmetic).astype(np.int32)
    inputs = inputs.clip(-arithmetic.llr_max, arithmetic.llr_max) << arithmetic.llr_shift
    chances = np.bincount(inputs + limit, softmax(-(_DEVIATIONS**2) / 2), 2 * limit + 1)

    reach = limit + largest
    checks = np.full((2 * reach + 1, 3, 1, 1), np.iinfo(np.int16).max, np.int32)
    checks[:, 0, 0, 0] = np.arange(-reach, reach + 1)
    passed_on = check_node(arithmetic).messages(checks)[:, 1, 0, 0] + largest
    messages = [np.eye(2 * largest + 1)[-1]]
    for _ in range(_SETTLED):
        messages.append(np.bincount(passed_on, np.convolve(messages[-1], chances), 2 * largest + 1))

    def wrong(left: int, right: int) -> float:
        posterior = np.convolve(np.convolve(messages[left], messages[right]), chances)
        return float(posterior[: len(posterior) // 2].sum() + posterior[len(posterior) // 2] / 2)

    places = np.concatenate([np.column_stack([np.arange(each), np.arange(each)[::-1]]) for each in lengths])
    pairs, counts = np.unique(np.minimum(places, _SETTLED), axis=0, return_counts=True)
    return float(counts @ [wrong(*pair) for pair in pairs])


def _chain_lengths(code: Code) -> np.ndarray:
    """The sizes of the groups of sent degree-2 columns that share checks. A group that branches counts as a chain."""
    is_link = code.column_degrees == 2
    is_link[list(code.punctured)] = False
    edges = np.flatnonzero(is_link[code.edge_columns])
    ends = code.edge_rows[edges[np.argsort(code.edge_columns[edges])]].reshape(-1, 2).T
    _, groups = connected_components(sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), (code.m, code.m)), False)
    return np.unique(groups[ends[0]], return_counts=True)[1]
