import math
from dataclasses import replace

import pytest

from treeldpc.codes import Code, load_code
from treeldpc.golden import Arithmetic, Design, Schedule, default_arithmetic
from treeldpc.golden.defaults import best_arithmetic, mean_llr
from treeldpc.hdl.plan.floors import chain_floor, without_floor
from treeldpc.sim import error_rates


def widths(name, **given):
    code = load_code(name)
    arithmetic = without_floor(best_arithmetic(code, **given), [code], given)
    return arithmetic.llr_bits, arithmetic.message_bits


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("wifi_n1944_r12", {}, (4, 6)),
        ("wifi_n1944_r12", {"message_bits": 5}, (4, 5)),
        ("wifi_n1944_r56", {}, (4, 5)),
        ("nr_bg2_z8", {}, (4, 5)),
        ("dvbs2_short_r14", {}, (5, 7)),
        ("type1b_p5s1", {}, (5, 4)),
        ("type1b_p5s1", {"llr_bits": 4}, (4, 3)),
        ("type2_l3_p2s2", {}, (5, 4)),
        ("type2_l3_p2s3", {}, (4, 3)),
        ("ccsds_tc_n256", {}, (4, 6)),
        ("ccsds_tc_n128", {}, (4, 5)),
        ("type2_l3_p3s2", {"field": 3}, (5, 4)),
        ("type2_l4_p3s2", {"field": 3}, (5, 3)),
        ("type2_l3_p5s1", {"field": 5}, (4, 3)),
        ("type2_l3_p2s4", {}, (4, 3)),
    ],
)
def test_words_are_widened_only_where_saturation_makes_a_floor(name, given, expected):
    assert widths(name, **given) == expected


def test_the_floor_of_a_chain_is_what_simulation_counts():
    """In a ring of degree-2 columns, nothing but the chain can fail."""
    code = Code.from_rows([[column, (column + 1) % 200] for column in range(200)], 200)
    arithmetic = Arithmetic(4, 4, 1 / mean_llr(code), 1)
    design = Design(code, arithmetic, Schedule.layered(code), 40)
    level = 10 * math.log10(mean_llr(code) / (4 * code.rate))
    (point,) = error_rates(design, [level], frame_errors=2000, workers=1)
    assert point["ber"] * code.n == pytest.approx(chain_floor(code, arithmetic), rel=0.4)


@pytest.mark.slow
def test_the_wider_message_removes_the_floor_of_wifi():
    code = load_code("wifi_n1944_r12")
    narrow = default_arithmetic(code)
    before, after = (
        error_rates(Design(code, each, Schedule.layered(code), 30), [3.5], rare=True, runs=4)[0]["fer"]
        for each in (narrow, replace(narrow, message_bits=6))
    )
    assert chain_floor(code, narrow) / 10 < before < chain_floor(code, narrow) and after < before / 100
