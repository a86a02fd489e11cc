import json

import numpy as np
import pytest

from treeldpc.codes import Code, load_code
from treeldpc.golden import Design, Schedule, awgn_llrs, decode, default_arithmetic, quantize, random_codewords

Z = 6
CUT = {"puncture": f"{20 * Z + 2}:{52 * Z}"}  # in mid-block


@pytest.mark.parametrize("options", [CUT, CUT | {"shorten": f"{9 * Z + 1}:{10 * Z}"}])
def test_the_bits_that_are_left_get_the_same_words_and_the_same_posteriors(options):
    whole, pruned = (load_code(f"nr_bg2_z{Z}", **options, prune=prune) for prune in (False, True))
    assert (whole.n - pruned.n, whole.m - pruned.m) == (31 * Z, 31 * Z)
    assert (pruned.k, pruned.rate, pruned.shortened, pruned.symmetry.order) == (whole.k, whole.rate, whole.shortened, Z)

    rng, arithmetic = np.random.default_rng(1), default_arithmetic(whole)
    words = random_codewords(whole, 20, rng)
    assert np.array_equal(pruned.encode(words[:, : whole.k]), words[:, : pruned.n])
    llrs = quantize(awgn_llrs(whole, words, 2, rng), arithmetic)
    first, second = (
        decode(Design(code, arithmetic, Schedule.flooding(code), 4), llrs[:, : code.n], early_stop=False).posteriors
        for code in (whole, pruned)
    )
    assert np.array_equal(first[:, : pruned.n], second)


@pytest.mark.parametrize(
    ("rows", "punctured", "n"),
    [
        ([[0, 1, 2], [0, 3], [1, 4]], [3, 4], 3),
        ([[0, 1, 2], [0, 3], [1, 4]], [3], 5),  # not the last
        ([[0, 1, 2], [0, 3, 4], [1, 4]], [4], 5),  # two checks
        ([[0, 1, 2], [0, 3, 4]], [3, 4], 4),  # a shared check
        ([[0, 1, 2]], [2], 3),  # the only check
    ],
)
def test_only_a_last_column_with_a_check_of_its_own_goes(rows, punctured, n):
    code = Code.from_rows(rows, max(map(max, rows)) + 1, punctured=punctured)
    pruned = code.adapted(prune=True)
    assert (pruned.n, pruned.k) == (n, code.k)


def test_gen_offers_it_and_the_core_is_then_faster(treeldpc):
    command = f"gen nr_bg2_z{Z} --puncture {CUT['puncture']} --arch block --lanes 3 --variant lean --json".split()
    (_, whole, offer), (_, pruned, silence) = treeldpc(*command), treeldpc(*command, "--prune")
    assert "--prune" in offer and "--prune" not in silence
    assert json.loads(pruned)["plan"]["guaranteed_mbps"] / json.loads(pruned)["n"] > (
        2 * json.loads(whole)["plan"]["guaranteed_mbps"] / json.loads(whole)["n"]
    )
