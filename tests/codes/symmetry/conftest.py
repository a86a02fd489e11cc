import numpy as np
import pytest

from treeldpc.codes import Code, load_code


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


@pytest.fixture
def shuffled():
    """Gives a code, or a named one, with its rows and columns in a random order."""

    def shuffle(code, seed=1):
        code, rng = load_code(code) if isinstance(code, str) else code, np.random.default_rng(seed)
        rows, columns = rng.permutation(code.m)[code.edge_rows], rng.permutation(code.n)[code.edge_columns]
        return Code.from_edges(rows, columns, code.m, code.n, "shuffled")

    return shuffle
