import hashlib
import re

import numpy as np
import pytest

from treeldpc.codes import Code, load_code, read_matrix
from treeldpc.codes.catalog import member_names
from treeldpc.codes.constructions.names import FAMILIES
from treeldpc.common import BadInput

# For each family, the start of the SHA-256 of all its codes' digests.
DIGESTS = {
    "ccsds_tc": (3, "87346e3c85b434d9"),
    "ccsds_ar4ja": (9, "8c4d77fa07080f7c"),
    "ccsds_c2": (1, "312e11c2ddfd8fb8"),
    "nr": (102, "df98eae2bcc062c6"),
    "dvbs2_normal": (11, "fe17d3e2680a12de"),
    "dvbs2_short": (10, "b5218e3b7c2d9635"),
}


def names(family):
    return [FAMILIES[family].spell(numbers) for numbers in FAMILIES[family].examples]


def numbers(path):
    return [line.split() for line in path.read_text().splitlines() if line and line[0] != "#"]


@pytest.mark.parametrize(
    ("family", "count", "numbered"),
    [
        ("wifi", 12, {0: "wifi_n648_r12", 1: "wifi_n648_r23", 8: "wifi_n1944_r12", 11: "wifi_n1944_r56"}),
        ("NR", 102, {0: "nr_bg1_z2", 1: "nr_bg1_z3", 50: "nr_bg1_z384", 51: "nr_bg2_z2"}),
        ("dvbs2", 21, {0: "dvbs2_normal_r14", 3: "dvbs2_normal_r12", 11: "dvbs2_short_r14", 20: "dvbs2_short_r89"}),
        ("ccsds_ar4ja", 9, {0: "ccsds_ar4ja_k1024_r12", 1: "ccsds_ar4ja_k1024_r23", 8: "ccsds_ar4ja_k16384_r45"}),
    ],
)
def test_a_family_numbers_its_codes(family, count, numbered):
    members = member_names(family)
    assert len(set(members)) == count and {number: members[number] for number in numbered} == numbered
    assert member_names(members[0]) == []
    with pytest.raises(BadInput, match=f"stands for {count} codes; name one"):
        load_code(family)


@pytest.mark.parametrize("family", DIGESTS)
def test_a_name_always_gives_the_same_code(family):
    digests = "".join(load_code(name).digest for name in names(family))
    assert (len(names(family)), hashlib.sha256(digests.encode()).hexdigest()[:16]) == DIGESTS[family]


@pytest.mark.parametrize(
    ("name", "n", "k", "punctured"),
    [
        ("ccsds_tc_n256", 256, 128, ()),
        ("ccsds_ar4ja_k1024_r23", 1792, 1024, range(1536, 1792)),
        ("ccsds_ar4ja_k4096_r12", 10240, 4096, range(8192, 10240)),
        ("ccsds_c2", 8176, 7154, ()),
        ("nr_bg1_z208", 14144, 4576, range(416)),
        ("NR_BG2_Z2", 104, 20, range(4)),
        ("dvbs2_short_r12", 16200, 7200, ()),
        ("dvbs2_normal_r910", 64800, 58320, ()),
    ],
)
def test_the_message_comes_first_in_a_codeword(name, n, k, punctured):
    code = load_code(name)
    assert (code.n, code.k, code.punctured) == (n, k, tuple(punctured))
    messages = np.random.default_rng(1).integers(2, size=(9, k))
    words = code.encode(messages)
    assert (words[:, :k] == messages).all() and not code.syndrome(words).any()


@pytest.mark.slow
@pytest.mark.parametrize("family", sorted(set(DIGESTS) - {"ccsds_c2"}))
def test_every_code_has_independent_parity_columns(family):
    for code in map(load_code, names(family)):
        assert np.array_equal(code.info_positions, np.arange(code.n - code.m))
        assert not code.syndrome(code.encode(np.random.default_rng(1).integers(2, size=code.k))).any()


def test_the_generator_of_c2_is_quasi_cyclic_and_starts_as_the_standards_does():
    code = load_code("ccsds_c2")
    parity = code.encoder().parity_matrix.reshape(14, 511, 2, 511)
    assert np.packbits(np.append(0, parity[0, 0, 0]))[:8].tobytes().hex() == "55bf56cc55283dfe"
    assert np.array_equal(parity[:, 1:], np.roll(parity[:, :-1], 1, axis=-1)) and not parity[:, 0, :, -1].any()


def test_c2_keeps_its_parity_when_it_is_shortened_or_stored():
    code = load_code("ccsds_c2")
    messages = np.random.default_rng(1).integers(2, size=(20, 7154))
    messages[:, :18] = 0
    words, short = code.encode(messages), code.adapted(shorten="0:18")
    stored = Code.from_edges(short.edge_rows, short.edge_columns, short.m, short.n).with_facts(short.facts(), "c2")
    assert np.array_equal(stored.encode(messages[:, 18:]), words[:, 18:])


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("nr_bg1_z17", "16, 18"),
        ("nr_bg3_z2", "bg1 and bg2"),
        ("dvbs2_short_r910", "56, 89, where"),
        ("ccsds_tc_n64", "128"),
        ("ccsds_ar4ja_k1024_r34", "12, 23 or 45"),
    ],
)
def test_a_code_outside_the_standard_is_refused(name, advice):
    with pytest.raises(BadInput, match=advice):
        load_code(name)


def test_c2_has_the_reference_generator(shared):
    parity = load_code("ccsds_c2").encoder().parity_matrix.reshape(14, 511, 2, 511)
    for row, column, digits in numbers(shared / "standards" / "ccsds_c2_generator.txt"):
        assert int("".join(map(str, parity[int(row), 0, int(column)])), 2) == int(digits, 16)


def test_5g_and_dvb_follow_the_reference_tables(shared):
    for graph in (1, 2):
        for size in (16, 24, 20, 28, 18, 22, 26, 30):
            table = read_matrix(shared / "standards" / f"5G_bg{graph}.csv", lift=size, exact=True)
            assert load_code(f"nr_bg{graph}_z{size}").same_matrix(table)
    for name, file in (("ccsds_c2", "ccsds_c2.txt"), ("ccsds_tc_n512", "ccsds_tc_512_256.txt")):
        assert load_code(name).same_matrix(read_matrix(shared / "standards" / file, exact=True))
    for path in (shared / "standards").glob("dvbs2_short*"):
        code, rows = load_code(re.sub(r"(\d)_(\d)", r"\1\2", path.stem)), numbers(path)
        for t, row in enumerate(rows):
            expected = (np.array(row, int) + 7 * code.m // 360) % code.m
            assert code.edge_rows[code.edge_columns == 360 * t + 7].tolist() == sorted(expected)


@pytest.mark.parametrize("name", names("ccsds_ar4ja"))
def test_ar4ja_follows_the_reference_tables(shared, name):
    blocks, theta, phi = (
        np.array(numbers(shared / "standards" / f"ccsds_ar4ja_{part}.txt"), int) for part in ("blocks", "theta", "phi")
    )
    code = load_code(name)
    size, ones = code.m // 3, []
    i = np.arange(size)
    j, left_out = 4 * i // size, 11 - code.n // size
    for row, column, p in blocks[blocks[:, 1] >= left_out]:
        offsets = phi[4 * (p - 1) + j, size.bit_length() - 6]
        moved = size // 4 * ((theta[p - 1, 1] + j) % 4) + (offsets + i) % (size // 4) if p else i
        ones.append([row * size + i, (column - left_out) * size + moved])
    assert Code.from_edges(*np.hstack(ones), code.m, code.n).same_matrix(code)
