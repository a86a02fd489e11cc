import subprocess
import sys

import pytest

from treeldpc.common import BadInput
from treeldpc.common.files import replacing, write_atomic, write_together


def test_an_interrupted_write_leaves_the_old_file_and_no_scratch(tmp_path):
    path = tmp_path / "result.json"
    write_atomic(path, "old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("result.json", "old")]


def test_files_written_together_stay_old_together(tmp_path):
    write_atomic(tmp_path / "a", "old")
    (tmp_path / "b").mkdir()
    with pytest.raises(BadInput, match="not a plain file"):
        write_together({tmp_path / "a": "new", tmp_path / "b": "new"})
    assert (tmp_path / "a").read_text() == "old"


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to("real")
    write_atomic(tmp_path / "link", "text")
    assert (tmp_path / "real").read_text() == "text"


def test_the_file_that_standard_output_goes_to_is_not_replaced(tmp_path):
    (log := tmp_path / "log").write_text("earlier\n")
    with log.open("a") as output:
        command = [sys.executable, "-m", "treeldpc.cli", "export", "type1a_l3", "-o", tmp_path / "link.alist"]
        (tmp_path / "link.alist").symlink_to("/dev/stdout")
        assert subprocess.run(command, stdout=output, stderr=subprocess.DEVNULL).returncode == 2
    assert log.read_text() == "earlier\n"
