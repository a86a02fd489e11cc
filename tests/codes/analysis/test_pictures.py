from dataclasses import replace

import numpy as np
import pytest

from treeldpc.codes import Code, draw_graph, draw_matrix, load_code
from treeldpc.codes.analysis.pictures import layered_nodes
from treeldpc.common import BadInput


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("type1a_l4", [1, 3, 6, 12, 12, 6, 3, 1]),
        ("type1b_p2s2", [1, 4, 12, 12, 4, 1]),
        ("type2_l3_p3s1", [1, 4, 12, 9]),
        ("type2_l4_p2s1", [1, 3, 6, 12, 8]),
        ("eg_p2s2", [0, 0, 15, 15]),
    ],
)
def test_every_edge_joins_neighbouring_layers_of_the_tree(name, sizes):
    code = load_code(name)
    layers = layered_nodes(code).layers
    assert np.bincount(layers).tolist() == sizes
    assert set(abs(layers[code.edge_columns] - layers[code.n + code.edge_rows])) == {1}


def test_a_file_named_like_a_code_gets_breadth_first_layers():
    code = Code.from_rows([[0, 1], [1, 2], [3], []], 4, "type1a_l3")
    assert layered_nodes(code).layers.tolist() == [0, 2, 4, 0, 1, 3, 1, 1]


def test_files(tmp_path):
    code = replace(load_code("type1a_l3"), name=r"$\broken{$ <b>")
    draw_matrix(code, tmp_path / "h.png")
    draw_graph(code, tmp_path / "g.svg")
    assert (tmp_path / "h.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in (tmp_path / "g.svg").read_text() and "<b>" not in (tmp_path / "g.svg").read_text()
    with pytest.raises(BadInput, match="at most 600"):
        draw_graph(load_code("eg_p2s5"), tmp_path / "large.svg")
