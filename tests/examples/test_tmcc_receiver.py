import re
import runpy
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "tmcc_receiver.py"


@pytest.mark.repeat
def test_noisy_samples_become_the_messages_in_python_and_in_verilog(tmp_path, monkeypatch, capsys):
    arguments = ["--frames", "40", "--ebn0", "5", "--lanes", "1", "--folder", str(tmp_path)]
    monkeypatch.setattr("sys.argv", [str(EXAMPLE), *arguments])
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    out = capsys.readouterr().out
    assert out.startswith("(184,102) code")
    assert int(re.search(r"channel: (\d+) of 7360", out)[1]) > 120
    assert "Python: 40 of 40" in out and "Verilog: 40 of 40" in out
