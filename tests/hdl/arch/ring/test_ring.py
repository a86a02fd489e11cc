import re

import numpy as np
import pytest

from treeldpc.codes import Code, load_code
from treeldpc.codes.symmetry import Symmetry
from treeldpc.golden import default_arithmetic
from treeldpc.hdl.arch.ring.shapes import lane_counts
from treeldpc.hdl.plan.planner import make_blueprint


def repeats(first, more, most):
    """Seeds for `make test`, for `make test-repeats` and for `make test-slow`."""
    marks = [()] * first + [pytest.mark.repeat] * more + [pytest.mark.slow] * (most - first - more)
    return [pytest.param(seed, marks=mark) for seed, mark in enumerate(marks)]


@pytest.mark.parametrize(
    ("name", "lanes", "beat", "variant", "llr_bits", "message_bits"),
    [
        ("type2_l3_p2s1", 1, 1, "preload", 4, 3),
        ("type2_l3_p2s1", 7, 16, "serial", 8, 8),
        ("type2_l3_p2s2", 3, 8, "preload", 6, 5),
        ("type2_l3_p2s2", 7, 7, "serial", 5, 4),
        ("type2_l3_p2s2", 21, 21, "preload", 3, 2),
        ("type2_l3_p2s3", 1, 4, "preload", 5, 4),
        pytest.param("type2_l3_p2s3", 1, 1, "serial", 4, 3, marks=pytest.mark.repeat),
        pytest.param("type2_l3_p2s4", 1, 1, "serial", 4, 3, marks=pytest.mark.repeat),
        ("eg_p2s2", 5, 2, "preload", 4, 4),
        ("eg_p2s2", 1, 15, "serial", 6, 6),
        pytest.param("eg_p2s3", 3, 32, "preload", 5, 3, marks=pytest.mark.repeat),
        ("eg_p2s3", 9, 9, "preload", 4, 3),
        pytest.param("eg_p2s4", 5, 8, "serial", 4, 3, marks=pytest.mark.repeat),
        pytest.param("eg_p2s4", 3, 16, "preload", 6, 4, marks=pytest.mark.repeat),
    ],
)
def test_named_codes(name, lanes, beat, variant, llr_bits, message_bits, assert_matches_model):
    code = load_code(name)
    arithmetic = default_arithmetic(code, llr_bits=llr_bits, message_bits=message_bits)
    assert_matches_model(make_blueprint(code, arithmetic, arch="ring", lanes=lanes, beat=beat, variant=variant), 100)


@pytest.mark.parametrize("seed", repeats(4, 4, 60))
def test_any_circulant(seed, any_arithmetic, assert_matches_model):
    rng = np.random.default_rng(seed)
    while True:
        n = int(rng.integers(2, 50))
        taps = rng.choice(n, rng.integers(2, min(n, 6) + 1), replace=False)
        if (code := Code.from_rows([(row + taps) % n for row in range(n)], n)).k:
            break
    lanes, beat = int(rng.choice([x for x in lane_counts(code.symmetry) if x <= 12])), int(rng.integers(1, n + 3))
    variant = ("preload", "serial")[seed % 2]
    assert_matches_model(
        make_blueprint(code, any_arithmetic(rng), arch="ring", lanes=lanes, beat=beat, variant=variant)
    )


def any_kind(seed):
    return [("preload", 1), ("preload", 2), ("serial", 1), ("ram", 1), ("preload", None)][seed % 5]


def any_ring(code, arithmetic, rng, variant, turns=1):
    counts = lane_counts(code.symmetry)
    lanes = int(rng.choice([count for count in counts if count <= max(12, counts[0])]))
    shape = {"lanes": lanes, "variant": variant, "turns": turns or int(rng.integers(3, 9))}
    return make_blueprint(code, arithmetic, arch="ring", beat=int(rng.integers(1, code.n + 3)), **shape)


def block_circulant(rng, masked, shuffled=False):
    """Blocks of up to two circulants, perhaps a short orbit, and punctured columns. A masked one lacks rows, columns
    and single ones."""
    order = int(rng.choice([3, 4, 6, 8, 9, 12, 20, 35]))
    lengths = [order] * int(rng.integers(2, 5)) + [order // 2] * (order % 2 == 0 and rng.random() < 0.5)
    orbits = np.split(np.arange(sum(lengths)), np.cumsum(lengths)[:-1])
    H = np.zeros((int(rng.integers(1, 4)), order, sum(lengths)), np.uint8)
    for block_row in H:
        for orbit in orbits:
            for shift in rng.choice(len(orbit), rng.integers(3), replace=False):
                block_row[np.arange(order), orbit[(np.arange(order) + shift) % len(orbit)]] = 1
    H = H.reshape(-1, sum(lengths))
    rows, columns = (np.flatnonzero(rng.random(size) >= 0.15 * masked) for size in H.shape)
    if shuffled:
        order_of_columns = rng.permutation(H.shape[1])
        H, orbits = H[:, order_of_columns], [np.argsort(order_of_columns)[orbit] for orbit in orbits]
    H = (H & (rng.random(H.shape) >= 0.04 * masked))[np.ix_(rows, columns)]
    if not H.any() or len(columns) < 2:
        return None
    code = Code.from_dense(H, punctured=np.flatnonzero(rng.random(len(columns) - 1) < 0.05))

    def numbers(kept, members):
        return np.where(np.isin(members, kept), np.searchsorted(kept, members), -1)

    row_orbits = numbers(rows, np.arange(rows.max() // order * order + order).reshape(-1, order))
    return code.with_symmetry(Symmetry.fitted(code, order, [numbers(columns, each) for each in orbits], row_orbits))


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("seed", repeats(3, 12, 100))
def test_any_block_circulant(seed, masked, any_arithmetic, assert_matches_model):
    rng = np.random.default_rng([seed, masked])
    while not ((code := block_circulant(rng, masked)) and code.k):
        pass
    assert_matches_model(any_ring(code, any_arithmetic(rng), rng, *any_kind(seed)))


@pytest.mark.parametrize("name", ["type1b_p2s2", "type1b_p3s1", "type1b_p2s3", "type2_l4_p2s1", "type2_l4_p3s1"])
@pytest.mark.parametrize("seed", repeats(1, 2, 10))
def test_the_other_families(name, seed, assert_matches_model):
    code, rng = load_code(name), np.random.default_rng(seed)
    assert_matches_model(any_ring(code, default_arithmetic(code), rng, *any_kind(seed + code.n)))


@pytest.mark.parametrize("turns", [pytest.param(1, marks=pytest.mark.repeat), 6])
def test_a_revolution_may_begin_and_end_on_rows_that_h_lacks(turns, assert_matches_model):
    kept = np.arange(4, 19)
    code = Code.from_rows((kept[:, None] + [0, 1, 4, 14, 16]) % 21, 21)
    rows = np.full((1, 21), -1)
    rows[0, kept] = np.arange(len(kept))
    code = code.with_symmetry(Symmetry.fitted(code, 21, [np.arange(21)], rows))
    blueprint = make_blueprint(code, arch="ring", lanes=1, turns=turns, variant="preload")
    assert blueprint.design.schedule.tests[-1] > blueprint.design.schedule.land.max()
    assert_matches_model(blueprint, 150)


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("seed", repeats(0, 5, 60))
def test_an_indexed_ring_takes_any_order_of_columns_at_any_beat(seed, masked, any_arithmetic, assert_matches_model):
    rng = np.random.default_rng([seed, masked, 1])
    while not ((code := block_circulant(rng, masked, shuffled=True)) and code.k):
        pass
    assert_matches_model(any_ring(code, any_arithmetic(rng), rng, "indexed"))


@pytest.mark.repeat
def test_a_long_indexed_ring_has_its_stretches_in_ram(tmp_path, assert_matches_model):
    code = Code.from_rows([(row + np.array([0, 1, 80, 181])) % 263 for row in range(263)], 263)
    assert_matches_model(make_blueprint(code, arch="ring", lanes=1, beat=3, variant="indexed"), 40)
    assert re.search(r"stretch\d+_\d+_read", (tmp_path / "design" / "decoder.v").read_text())


@pytest.mark.repeat
def test_a_word_takes_a_clock_to_reach_a_long_preloaded_frame(tmp_path, assert_matches_model):
    code = load_code("eg_p2s4")
    shape = {"arch": "ring", "variant": "preload", "lanes": 1, "turns": 1, "beat": 5}
    assert_matches_model(make_blueprint(code, default_arithmetic(code, llr_bits=8), **shape), 60)
    assert "sent_1;" in (tmp_path / "design" / "decoder.v").read_text()


@pytest.mark.parametrize("frames", [1000, pytest.param(10_000, marks=pytest.mark.slow)])
def test_the_headline_core(frames, assert_matches_model):
    assert_matches_model(make_blueprint(load_code("type2_l3_p2s4")), frames)
