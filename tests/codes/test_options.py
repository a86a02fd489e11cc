import itertools
import json
import pickle

import numpy as np
import pytest

from treeldpc.codes import Code, load_code, minimum_distance
from treeldpc.codes.constructions.names import name_of
from treeldpc.common import BadInput

BROADCAST_GENERATOR = sum(1 << e for e in (82, 77, 76, 71, 67, 66, 56, 52, 48, 40, 36, 34, 24, 22, 18, 10, 4, 0))
PAIRS = Code.from_dense([[1, 1, 0, 0], [0, 0, 1, 1]], "pairs")


def codewords(code):
    words = np.array(list(itertools.product((0, 1), repeat=code.n)))
    return words[~(words @ code.dense().T % 2).any(axis=1)]


@pytest.mark.parametrize(("shorten", "n", "k"), [("0:89", 184, 102), ("0:86", 187, 105), ("0:1", 272, 190)])
def test_the_broadcast_codes_have_the_parity_of_their_generator_polynomial(shorten, n, k):
    code = load_code("type2_l3_p2s4").adapted(shorten=shorten)
    assert (code.n, code.k, code.rate, code.shortened) == (n, k, k / n, tuple(range(273 - n)))
    assert code.symmetry.columns[0].tolist() == [-1] * (273 - n) + list(range(n))
    messages = np.random.default_rng(1).integers(2, size=(10, k))
    for message, word in zip(messages, code.encode(messages), strict=True):
        shifted = remainder = int("".join(map(str, message)), 2) << 82
        while remainder.bit_length() > 82:
            remainder ^= BROADCAST_GENERATOR << remainder.bit_length() - 83
        assert int("".join(map(str, word)), 2) == shifted | remainder


@pytest.mark.parametrize("seed", range(20))
def test_shortening_keeps_the_words_that_are_zero_there(seed, irregular_code):
    rng = np.random.default_rng(seed)
    code = irregular_code(rng, 11)
    free = np.setdiff1d(np.arange(code.n), [*code.punctured, code.edge_columns[0]])
    removed = rng.permutation(free)[: min(2, len(free) - 1)]
    short, words = code.adapted(shorten=removed), codewords(code)
    assert np.array_equal(codewords(short), np.delete(words[~words[:, removed].any(axis=1)], removed, axis=1))
    assert tuple(np.delete(np.arange(code.n), removed)[list(short.punctured)]) == code.punctured
    assert short.row_degrees.all() or not removed.size


@pytest.mark.parametrize("name", ["type1b_p2s2", "type2_l4_p3s1", "eg_p2s2", "wifi_n648_r56"])
def test_shortening_keeps_the_symmetry(name):
    code = load_code(name)
    short = code.adapted(shorten=[*code.row(1), *code.symmetry.columns[-1][:2].clip(0)])
    short.symmetry.check(short)
    assert short.m < code.m and short.symmetry.order == code.symmetry.order


def test_an_orbit_that_is_shortened_whole_is_left_out():
    assert len(load_code("wifi_n648_r12").adapted(shorten="27:60").symmetry.columns) == 23


@pytest.mark.parametrize("seed", range(10))
def test_every_choice_of_message_columns(seed, irregular_code):
    code = irregular_code(np.random.default_rng(seed), 8)
    words = codewords(code)
    for columns in itertools.combinations(range(code.n), code.k):
        possible = len(np.unique(words[:, columns], axis=0)) == len(words)
        assert code.can_carry_message(columns) == possible
        if not possible:
            with pytest.raises(BadInput, match="cannot carry the message"):
                code.adapted(message_columns=columns)
            continue
        chosen = code.adapted(message_columns=columns)
        encoder = chosen.encoder()
        assert tuple(chosen.info_positions) == columns
        assert np.array_equal(chosen.encode(words[:, columns]), words)
        assert np.array_equal(words[:, columns] @ encoder.parity_matrix % 2, words[:, encoder.parity_positions])


def test_every_option_counts_the_columns_before_shortening():
    code = load_code("type2_l3_p2s2").adapted(shorten="5:7", puncture="0, 20", message_columns="3:14")
    assert (code.n, code.k, code.rate) == (19, 9, 9 / 17)
    assert (code.punctured, code.message_columns) == ((0, 18), tuple(range(3, 12)))
    again = code.adapted(shorten=[5], puncture=[1])
    assert (again.shortened, again.punctured, again.message_columns) == ((5, 6, 7), (0, 1, 17), tuple(range(3, 11)))


def test_message_columns_are_part_of_a_code_unless_they_are_the_earliest():
    code = load_code("type2_l3_p2s2")
    last = code.adapted(message_columns="last")
    assert last.message_columns == tuple(range(10, 21)) and last != code
    assert last.adapted(message_columns="first") == code.adapted(message_columns="0:11") == code
    assert pickle.loads(pickle.dumps(last)).info_positions.tolist() == list(range(10, 21))
    assert not code.can_carry_message("0:10") and code.can_carry_message("last")
    with pytest.raises(BadInput, match="message columns, which its transpose"):
        last.transposed()


def test_the_stored_matrix_and_the_facts_give_the_code_back():
    code = load_code("type1b_p2s3").adapted(shorten="2:6", puncture="9")
    code = code.adapted(message_columns=np.sort(60 - Code.from_dense(code.dense()[:, ::-1]).info_positions))
    stored = Code.from_dense(code.dense())
    copy = stored.with_facts(json.loads(json.dumps(code.facts())), "mine")
    assert code.message_columns and stored.symmetry is None
    assert (copy, copy.name, copy.facts()) == (code, "mine", code.facts())
    assert stored.with_facts({}, "mine") == stored
    for key, value in [("shortened", [99]), ("shortened", 3), ("punctured", [61]), ("parent_symmetry", [])]:
        with pytest.raises(BadInput):
            stored.with_facts(code.facts() | {key: value}, "mine")


def test_the_distance_of_an_adapted_code():
    code = load_code("type1b_p2s2")
    short, moved = code.adapted(shorten="0:3"), load_code("type2_l3_p2s2").adapted(message_columns="last")
    assert name_of(short) is None and name_of(code.adapted(puncture="0")) == name_of(code)
    for each in (short, moved):
        weights = each.encode(list(itertools.product((0, 1), repeat=each.k))[1:]).sum(axis=1)
        found = minimum_distance(each)
        assert found.lower == found.upper == weights.min() and not each.syndrome(found.witness).any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shorten": "0:5"}, "0:5 in the columns to shorten is out of range; H has the columns 0 to 3"),
        ({"puncture": [4]}, "4 in the columns to puncture is out of range"),
        ({"puncture": [-1]}, "out of range"),
        ({"shorten": range(10**12)}, "out of range"),
        ({"message_columns": "0,9"}, "9 in the message columns is out of range"),
        ({"shorten": "2:2"}, "is empty"),
        ({"shorten": "1:0"}, "is empty"),
        ({"shorten": "0-2"}, "cannot read '0-2'"),
        ({"shorten": ""}, "cannot read"),
        ({"shorten": "first"}, "cannot read 'first'"),
        ({"shorten": 2}, "list of integers"),
        ({"shorten": [True, False]}, "not bool"),
        ({"shorten": [1.0]}, "not float"),
        ({"shorten": "0:2", "puncture": "1:3"}, "columns 1 are both shortened and punctured"),
        ({"shorten": "0:2", "puncture": "2:4"}, "at least one must be sent"),
        ({"message_columns": "first"}, "columns 0:2 cannot carry the message, since the checks tie.*columns 0,2 can"),
        ({"message_columns": "1:4"}, "they are 3 and k is 2; columns 1:3 can"),
        ({"message_columns": "0", "shorten": "0"}, "they are 0 and k is 1; columns 2 can"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(BadInput, match=message):
        PAIRS.adapted(**options)


def test_a_range_may_have_a_step():
    code = load_code("type2_l3_p2s2")
    assert code.adapted(puncture="1:12:5, 20:17:-2, 0:21:99").punctured == (0, 1, 6, 11, 18, 20)
    for text in ("0:5:0", "0:5:-1", "0:22:1", "21:0:-1", "x"):
        with pytest.raises(BadInput, match="columns to puncture"):
            code.adapted(puncture=text)


def test_shortening_may_not_remove_every_check():
    with pytest.raises(BadInput, match="shorten less"):
        Code.from_dense([[1, 1, 0]]).adapted(shorten="0:2")
