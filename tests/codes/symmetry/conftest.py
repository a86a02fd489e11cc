import numpy as np
import pytest


@pytest.fixture
def assert_describes():
    def check(symmetry, code):
        """Builds the parent one by one, as the definition reads, and compares it with H."""
        symmetry.check(code)
        parent = np.zeros((code.m + 1, code.n + 1), int)  # index -1 takes what H lacks
        for rows, taps in zip(symmetry.rows, symmetry.taps, strict=True):
            for orbit, shift in taps:
                columns = symmetry.columns[orbit]
                np.add.at(parent, (rows, columns[(np.arange(symmetry.order) + shift) % len(columns)]), 1)
        masked = parent[:-1, :-1] - code.dense()
        assert set(np.unique(masked)) <= {0, 1} and masked.sum() == symmetry.masked_edges(code)

    return check
