import json

from treeldpc.cli.commands import codes
from treeldpc.cli.main import main


def test_the_list(capsys, monkeypatch):
    monkeypatch.setattr(codes, "PAPER_CODES", [row for row in codes.PAPER_CODES if row.name.endswith(("2s4", "7s1"))])
    assert main(["codes", "--json"]) == 0
    listed = {(row["name"], row["field"]): (row["n"], row["k"]) for row in json.loads(capsys.readouterr().out)["codes"]}
    assert (listed["type2_l3_p2s4", 2], listed["type1b_p7s1", 7]) == ((273, 191), (50, 16))


def test_the_table_of_distances_marks_a_contradiction(capsys, monkeypatch):
    monkeypatch.setattr(codes, "PAPER_CODES", [row for row in codes.PAPER_CODES if row.name == "type1b_p7s1"])
    assert main(["codes", "--distance", "--seconds", "0"]) == 0
    row = capsys.readouterr().out.splitlines()[3]
    assert [cell.strip() for cell in row.split("|")[-5:-1]] == ["15", "8", "14", "contradicts"]
