import math
from fractions import Fraction

import numpy as np
import pytest

from treeldpc.codes import Code, load_code
from treeldpc.common import BadInput
from treeldpc.golden import Arithmetic, Design, Schedule, awgn_llrs, decode, quantize, random_codewords
from treeldpc.golden.model import magnitude_table


def by_the_manual(design, llrs, limit, early_stop):
    """docs/arithmetic.md, one integer at a time."""
    code, arithmetic, schedule = design.code, design.arithmetic, design.schedule
    scale, offset = Fraction(str(arithmetic.scale)), Fraction(str(arithmetic.offset))
    largest, column = arithmetic.message_max, code.edge_columns.tolist()
    posterior = [max(-arithmetic.llr_max, min(arithmetic.llr_max, int(x))) for x in llrs]
    landed, value, new = ([0] * code.edges for _ in range(3))
    checks = [range(code.row_starts[r], code.row_starts[r + 1]) for r in range(code.m) if code.row_degrees[r]]

    def due(time, t):
        return t >= time and (t - time) % schedule.period == 0

    for t in range(schedule.tests[-1] + (limit - 1) * schedule.period + 1):
        for e in range(code.edges):
            if due(schedule.land[e], t):
                posterior[column[e]] += new[e] - landed[e]
                landed[e] = new[e]
        for test in schedule.tests:
            if due(test, t) and t >= schedule.first_test:
                bits = [int(p < 0) for p in posterior]
                converged = all(sum(bits[column[e]] for e in check) % 2 == 0 for check in checks)
                result = bits, (t - test) // schedule.period + 1, converged
                if converged and early_stop:
                    return result
        for e in range(code.edges):
            if due(schedule.read[e], t):
                value[e] = posterior[column[e]] - landed[e]
        for check in checks:
            if due(max(schedule.read[e] for e in check), t):
                for e in check:
                    others = [value[other] for other in check if other != e]
                    sizes = [max(0, math.floor(scale * abs(x) - offset + Fraction(1, 2))) for x in others]
                    new[e] = min([largest, *sizes]) * (-1) ** sum(x < 0 for x in others)
    return result


def ragged_schedule(code, rng):
    """Each edge reads and lands at a time of its own, and iterations overlap."""
    read = rng.integers(0, 6, code.m)[code.edge_rows] + rng.integers(0, 2, code.edges)
    land = Schedule(1, read, read, ()).last_reads(code)[code.edge_rows] + rng.integers(2, 5, code.edges)
    tests = sorted({*rng.integers(land.min(), land.max() + 1, 2).tolist(), land.max()})
    return Schedule(max(np.ptp(land) + 1, 5), read, land, tests, first_test=rng.integers(land.max() + 1))


@pytest.mark.parametrize("seed", range(30))
def test_the_model_does_what_the_manual_says(seed, irregular_code, any_arithmetic):
    rng = np.random.default_rng(seed)
    code, arithmetic = irregular_code(rng), any_arithmetic(rng)
    schedule = [Schedule.flooding(code), Schedule.layered(code), ragged_schedule(code, rng)][seed % 3]
    design = Design(code, arithmetic, schedule, 4)
    llrs = quantize(awgn_llrs(code, random_codewords(code, 8, rng), rng.uniform(-3, 5, 8), rng), arithmetic)
    limits, early_stop = rng.integers(0, 6, 8), rng.random(8) < 0.7

    got = decode(design, llrs, limits, early_stop)
    for f in range(8):
        expected = by_the_manual(design, llrs[f], limits[f] or 4, early_stop[f])
        assert (got.bits[f].tolist(), got.iterations[f], got.converged[f]) == expected


def one_check():
    code = Code.from_dense([[1, 1, 1]])
    return Design(code, Arithmetic(4, 3, 1, 0.5), Schedule.flooding(code), 5)


def test_the_manuals_worked_example():
    result = decode(one_check(), [[-128, 5, 2], [-7, 5, 3]])
    assert result.bits.tolist() == [[1, 0, 1], [1, 0, 0]]  # posteriors -6, 4, -1 and -5, 3, 0
    assert result.iterations.tolist() == [1, 5]
    assert result.converged.tolist() == [True, False]


def test_scaling_is_exact_in_decimals():
    assert magnitude_table(Arithmetic(4, 3, 1, 0.375)).tolist() == [0, 0, 1, 1, 2, 2, 2, 3]
    assert magnitude_table(Arithmetic(6, 3, 1, 1, 1)).tolist() == [0, 0, 1, 2, 3]
    assert magnitude_table(Arithmetic(8, 8, 1, 0.7))[45] == 32  # 31.5 exactly, but 31.4999... in binary


def test_it_corrects_a_noisy_channel():
    code, rng = load_code("type2_l3_p2s4"), np.random.default_rng(1)
    design = Design(code, Arithmetic(4, 3, 1, 0.375), Schedule.flooding(code), 15)
    sent = random_codewords(code, 50, rng)
    llrs = quantize(awgn_llrs(code, sent, 4.0, rng), design.arithmetic)
    assert ((llrs < 0) != sent).any(axis=1).all()
    assert (decode(design, llrs).bits == sent).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0.5, 1, 2]],), "quantize"),
        (([[1, 2]],), "rows of 3 integers"),
        (([[1, 2, 3]], 128), "from 1 to 127"),
        (([[1, 2, 3]], [1, 2]), "one for each"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(BadInput, match=message):
        decode(one_check(), *arguments)
