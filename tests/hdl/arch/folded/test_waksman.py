import itertools
import math

import numpy as np
import pytest

from treeldpc.hdl.arch.folded import MAX_LANES
from treeldpc.hdl.arch.folded.waksman import settings, switches


def permuted(sources):
    wires = list(range(len(sources)))
    for (a, b, _), swaps in zip(switches(len(sources)), settings(sources), strict=True):
        if swaps:
            wires[a], wires[b] = wires[b], wires[a]
    return wires


@pytest.mark.parametrize("size", range(1, 8))
def test_every_permutation_of_a_few_wires(size):
    for sources in itertools.permutations(range(size)):
        assert permuted(sources) == list(sources)


def test_random_permutations_of_every_size():
    rng = np.random.default_rng(1)
    for size in range(8, MAX_LANES + 1):
        for _ in range(20):
            sources = rng.permutation(size).tolist()
            assert permuted(sources) == sources


def test_it_has_waksmans_number_of_switches():
    for size in range(1, MAX_LANES + 1):
        assert len(switches(size)) == sum(math.ceil(math.log2(i)) for i in range(1, size + 1))
