"""A self-checking testbench in plain Verilog, for projects that have no Python."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from treeldpc.golden import awgn_llrs, decode, quantize, random_codewords

from ..blueprint import Blueprint
from ..core.port_format import BAD_LENGTH, CONVERGED, KEEP_GOING, beat_bytes, pack_bits
from .templates import filled

TESTBENCH = "testbench.v"

_LARGE = 20_000  # edges, beyond which both the model and an event-driven simulator need seconds for an iteration


class _Case(NamedTuple):
    ebn0_db: float
    limit: int
    keep_going: bool = False
    extra_beats: int = 0
    garbled: bool = False


_CASES = [
    _Case(4, limit=2),
    _Case(9, limit=0, extra_beats=1),
    _Case(9, limit=1, keep_going=True, garbled=True),
    _Case(3, limit=0),
    _Case(6, limit=3, keep_going=True),
    _Case(3, limit=4, garbled=True),
    _Case(5, limit=2, extra_beats=-1),
    _Case(3.5, limit=5),
]


def testbench_top(blueprint: Blueprint) -> str:
    """The name of the testbench's module."""
    return f"{blueprint.top}_testbench"


def testbench_files(blueprint: Blueprint) -> dict[str, str]:
    """File names and their text. The vectors are inside, so the testbench runs from any folder."""
    design, beat, beats = blueprint.design, blueprint.shape.beat, blueprint.beats
    code, rng = design.code, np.random.default_rng(1)
    cases = _CASES if code.edges <= _LARGE else [case._replace(limit=case.limit or 1) for case in _CASES[:3]]
    lengths = [max(1, beats + case.extra_beats) for case in cases]
    words = random_codewords(code, len(cases), rng)
    words ^= rng.random(words.shape) < [[0.5 * case.garbled] for case in cases]
    llrs = np.zeros((len(cases), max(lengths) * beat), np.int8)
    llrs[:, : code.n] = quantize(awgn_llrs(code, words, [case.ebn0_db for case in cases], rng), design.arithmetic)
    llrs[np.arange(llrs.shape[1]) >= beat * np.array(lengths)[:, None]] = 0
    answers = decode(design, llrs[:, : code.n], [c.limit for c in cases], [not c.keep_going for c in cases])
    outputs = pack_bits(answers.only(blueprint.output_columns).bits, beat)

    stimulus: list[str] = []
    expected: list[str] = []
    for index, (case, length, output) in enumerate(zip(cases, lengths, outputs, strict=True)):
        status = answers.iterations[index] | CONVERGED * answers.converged[index] | BAD_LENGTH * (length != beats)
        options = case.limit | KEEP_GOING * case.keep_going
        stimulus += _beats(llrs[index].reshape(-1, beat)[:length], 8, first=options, last=0)
        expected += _beats(output, 16, first=0, last=status)

    arrays = {"stimulus": stimulus, "expected": expected}
    lines = [f"  initial {name}[{at}] = {word};" for name, array in arrays.items() for at, word in enumerate(array)]
    values = {
        "TOP": blueprint.top,
        "IN_BITS": 8 * beat,
        "OUT_BITS": 8 * beat_bytes(beat),
        "FRAMES": len(cases),
        "IN_BEATS": len(stimulus),
        "OUT_BEATS": len(expected),
        "PATIENCE": 2 * (answers.iterations.max() + 2) * (design.schedule.period + 32) * blueprint.shape.turns
        + 8 * code.n,
        "VECTORS": "\n".join(lines),
    }
    return {TESTBENCH: filled(TESTBENCH, values)}


def _beats(data: NDArray[np.integer], user_bits: int, first: int, last: int) -> Iterator[str]:
    """`{tlast, tuser, tdata}` for each row of bytes. `first` and `last` go into the tuser of those beats."""
    for index, row in enumerate(data):
        ends = index == len(data) - 1
        user = first * (index == 0) | last * ends
        yield f"{{1'b{ends:d}, {user_bits}'h{user:x}, {8 * len(row)}'h{row[::-1].tobytes().hex()}}}"
