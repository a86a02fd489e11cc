import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from treeldpc.codes import Code, diameter, girth, load_code, minimum_distance, tree_bound
from treeldpc.codes.analysis import graph
from treeldpc.codes.analysis.summary import describe, summarise


def distances(H):
    m, n = H.shape
    return shortest_path(np.block([[np.zeros((n, n)), H.T], [H, np.zeros((m, m))]]), unweighted=True)


def plain_girth(H):
    """One more than the shortest way round any edge."""
    lengths = []
    for r, c in zip(*np.nonzero(H), strict=True):
        cut = H.copy()
        cut[r, c] = 0
        lengths.append(1 + distances(cut)[c, H.shape[1] + r])
    return min(lengths)


@pytest.mark.parametrize("seed", range(40))
def test_against_shortest_paths(seed):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(4, 14, size=2)
    H = (rng.random((m, n)) < rng.uniform(0, 0.12)).astype(int)
    H[rng.integers(m, size=n), np.arange(n)] = H[np.arange(m), rng.integers(n, size=m)] = 1
    code = Code.from_dense(H)
    assert (girth(code) or np.inf, diameter(code) or np.inf) == (plain_girth(H), distances(H).max())


def test_a_short_cycle_far_from_the_first_batch(monkeypatch):
    monkeypatch.setattr(graph, "_TABLE_WORDS", 1)
    ring = [[i, (i + 1) % 600] for i in range(600)]
    code = Code.from_rows([*ring, [500, 503]], 600)
    assert (girth(code), diameter(code)) == (8, distances(code.dense()).max())


@pytest.mark.parametrize(
    ("degree", "cycle", "bound"),
    [
        (17, 6, 18),
        (5, 8, 10),
        (3, 10, 10),
        (2, 10, 5),
        (3, 12, 14),
        (3, 14, 22),
        (3, 4, None),
        (1, 8, None),
        (3, None, None),
    ],
)
def test_tree_bound(degree, cycle, bound):
    assert tree_bound(degree, cycle) == bound


def test_girth_12_does_not_give_distance_18():
    """The paper's table has 18 for T(3, 12) and its formula 14. Tutte's 12-cage has a word of weight 14."""
    jumps = [17, 27, -13, -59, -35, 35, -11, 13, -53, 53, -27, 21, 57, 11, -21, -57, 59, -17]
    cage = Code.from_rows([[(v + step) % 126 // 2 for step in (-1, 1, jumps[v % 18])] for v in range(0, 126, 2)], 63)
    assert girth(cage) == 12
    assert min(minimum_distance(code, seconds=600).upper for code in (cage, cage.transposed())) == 14


def test_a_graph_past_the_work_limit_is_reported_as_such(monkeypatch):
    monkeypatch.setattr(graph, "MAX_WORK", 100)
    summary = summarise(load_code("eg_p2s3"))
    assert (summary["k"], summary["girth"], summary["tree_bound"]) == (37, None, None)
    assert dict(describe(summary))["diameter"].startswith("not computed")
