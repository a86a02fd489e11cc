import json

import numpy as np
import pytest

from treeldpc.codes import Code, Field, diameter, girth, in_cone, load_code, minimum_distance, type2_l6
from treeldpc.codes.constructions.hexagon import block_type2_l6, subhexagon_word


@pytest.mark.parametrize(("p", "s", "k", "k_over_p"), [(2, 1, 14, 14), (3, 1, 91, 92), (2, 2, 378, 378)])
def test_it_is_a_generalized_hexagon(p, s, k, k_over_p):
    code, q = load_code(f"type2_l6_p{p}s{s}"), p**s
    assert (code.n, code.m, girth(code), diameter(code)) == (*[sum(q**e for e in range(6))] * 2, 12, 6)
    assert {*code.row_degrees, *code.column_degrees} == {q + 1}
    assert (code.k, code.encoder(p).k) == (k, k_over_p)


def test_it_is_a_tree_that_a_last_layer_closes():
    tree = type2_l6(Field(3))
    assert np.bincount(tree.layers()).tolist() == [1, 0, 12, 0, 108, 0, 243]
    assert np.bincount(tree.layers(checks=True)).tolist() == [0, 4, 0, 36, 0, 324]
    graph = tree.code()
    assert set(tree.layers()[graph.edge_columns] - tree.layers(checks=True)[graph.edge_rows]) == {-1, 1}
    named = block_type2_l6(Field(3))
    assert Code.from_dense(graph.dense()[named.checks][:, named.variables]) == load_code("type2_l6_p3s1")


@pytest.mark.parametrize(
    ("p", "s", "orbits"),
    [(2, 1, [7] * 9), (3, 1, [13] * 28), (2, 2, [21] * 63 + [7] * 6), (7, 1, [57] * 342 + [19] * 6)],
)
def test_its_columns_come_orbit_by_orbit(p, s, orbits):
    code = load_code(f"type2_l6_p{p}s{s}")
    assert [len(orbit) for orbit in code.symmetry.columns] == orbits
    assert np.concatenate(code.symmetry.columns).tolist() == list(range(code.n))
    assert code.symmetry.masked_edges(code) == 0


@pytest.mark.parametrize(("p", "s"), [(2, 1), (3, 1), (2, 2), pytest.param(5, 1, marks=pytest.mark.repeat)])
def test_distance_and_pseudoweight_are_the_tree_bound(p, s, treeldpc):
    name, q = f"type2_l6_p{p}s{s}", p**s
    data, code = json.loads(treeldpc("info", name, "--distance", "--pseudoweight", "--json")[1]), load_code(name)
    assert data["tree_bound"] == (bound := 2 * (q * q + q + 1))
    for bounds in (data["distance"], data["pseudoweight"], data["pseudoweight"]["bsc"]):
        assert (bounds["lower"], bounds["upper"], sum(bounds["witness"])) == (bound,) * 3
        assert in_cone(code, bounds["witness"]) and not code.syndrome(bounds["witness"]).any()
    assert minimum_distance(code, p).upper == bound


def test_the_transposed_hexagon_of_order_two_is_above_the_bound():
    found = minimum_distance(load_code("type2_l6_p2s1", transpose=True))
    assert (found.lower, found.upper) == (16, 16)


@pytest.mark.parametrize(
    ("order", "digest"), [("p2s1", "1d5d2e23e2ee"), ("p3s1", "d45185b09b2a"), ("p2s2", "308eaad93015")]
)
def test_a_name_keeps_its_matrix(order, digest):
    assert load_code(f"type2_l6_{order}").digest.startswith(digest)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("type2_l8_p2s1", "Feit and Higman, no generalized octagon has equal row and column degrees above 2"),
        ("TYPE2_L8", "Type II l=8 does not exist"),
        ("type2_l5_p3s1", "no generalized 5-gon"),
        ("type2_l6_p2s4", "1,118,481 columns and the limit is 1,000,000"),
        ("type2_l6_p6s1", "p must be a prime"),
    ],
)
def test_what_cannot_be_built_is_refused_with_the_reason(name, reason, treeldpc):
    status, _, error = treeldpc("info", name)
    assert status == 2 and reason in error


@pytest.mark.slow
@pytest.mark.parametrize(("p", "s"), [(5, 1), (7, 1), (2, 3), (3, 2), (11, 1), (13, 1)])
def test_the_larger_orders(p, s):
    """There are as many lines as walks of up to five edges from a point, so to reach them all is to close no cycle."""
    q, named = p**s, block_type2_l6(Field(p, s))
    code, word = named.code, subhexagon_word(Field(p, s))[named.variables]
    assert {*code.row_degrees, *code.column_degrees} == {q + 1}
    assert (code.symmetry.order, code.symmetry.masked_edges(code)) == (q * q + q + 1, 0)
    assert np.count_nonzero(word) == 2 * (q * q + q + 1) and not code.syndrome(word, p).any()
    for start in np.random.default_rng(1).integers(code.n, size=10):
        points = np.arange(code.n) == start
        for _ in range(3):
            lines = np.bincount(code.edge_rows, points[code.edge_columns]) > 0
            points = np.bincount(code.edge_columns, lines[code.edge_rows]) > 0
        assert lines.all()
