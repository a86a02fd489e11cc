import re

import pytest

from treeldpc.boards import design_decoder
from treeldpc.boards.catalog import BOARDS
from treeldpc.boards.flow.comments import for_yosys, without_comments
from treeldpc.boards.flow.toolchain import synthesise
from treeldpc.codes import load_code
from treeldpc.hdl.output.generate import decoder_verilog


@pytest.mark.parametrize(
    ("text", "bare"),
    [
        (b"// one\n  // two\n/* three\n four */\nwire a;\n", b"wire a;\n"),
        (b"wire/**/a; // it's \"b\nwire b;", b"wire a;  \nwire b;"),
        (b"/* one */ wire a; /* two */\n", b"  wire a;  \n"),
        (b'(* src = "a//b \\" /*" *) wire \\c//d ; always @(*) e = f / g;', None),
        (b"// synthesis translate_off\nwire a;\n", None),
        (b"case (a) /* synopsys full_case */", None),
        (b"`define A \\\n// the end\nwire a;\n", None),
    ],
)
def test_only_what_has_no_meaning_goes(text, bare):
    assert without_comments(text) == (bare or text)


def test_a_new_header_needs_no_synthesis_and_new_logic_does(tmp_path, monkeypatch, capsys):
    (yosys := tmp_path / "yosys").write_text("#!/bin/sh\ncp a.v netlist.json\n")
    yosys.chmod(0o755)
    monkeypatch.setenv("YOSYS", str(yosys))
    texts = b"// old\nwire a;\n", b"// new,\n// and longer\nwire a;\n", b"// old\nwire b;\n"
    old, reworded, changed = (synthesise(tmp_path, BOARDS["icebreaker"], {"a.v": text}, "a").key for text in texts)
    assert old == reworded != changed
    assert capsys.readouterr().err.count("done in") == 2


def test_yosys_is_spared_the_clearing_of_deep_rams_alone():
    blueprint = design_decoder(load_code("type2_l3_p2s4"), arch="ring", lanes=1, variant="serial", retries=0)
    before = without_comments(decoder_verilog(blueprint).encode())
    depths = [[int(each) for each in re.findall(rb"word__ < (\d+)", text)] for text in (before, for_yosys(before))]
    assert max(depths[0]) >= 200 and depths[1] == [each for each in depths[0] if each < 200] != []
    assert before.count(b"<=") == for_yosys(before).count(b"<=")
