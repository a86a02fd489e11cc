import json

import numpy as np
import pytest

from treeldpc.codes import Code, Field, diameter, girth, in_cone, load_code, minimum_distance, type2_l6
from treeldpc.codes.constructions.hexagon import block_type2_l6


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
