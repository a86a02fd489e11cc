import errno
import itertools
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from treeldpc.common import BadInput
from treeldpc.common.files import finish_writing, replacing, write_atomic, write_together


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
    write_together({tmp_path / "link": "more", tmp_path / "plain": ""})
    assert (tmp_path / "real").read_text() == "more" and (tmp_path / "link").is_symlink()


def test_the_file_that_standard_output_goes_to_is_not_replaced(tmp_path):
    (log := tmp_path / "log").write_text("earlier\n")
    with log.open("a") as output:
        command = [sys.executable, "-c", "from treeldpc.common.files import *; write_atomic(Path('/dev/stdout'), '')"]
        assert b"own output already goes there" in subprocess.run(command, stdout=output, stderr=subprocess.PIPE).stderr
    assert log.read_text() == "earlier\n"


class Killed(BaseException):
    pass


def die_at(monkeypatch, step):
    """From the given change to the disk on, none happens, as after kill -9."""
    steps = itertools.count()

    def dying(real):
        def call(*arguments, **options):
            if next(steps) >= step:
                raise Killed
            return real(*arguments, **options)

        return call

    for owner, names in ((Path, "write_bytes"), (os, "mkdir rename replace unlink rmdir")):
        for name in names.split():
            monkeypatch.setattr(owner, name, dying(getattr(owner, name)))


@pytest.mark.parametrize("then", [finish_writing, lambda folder: write_together({folder / "c": "own"})])
def test_a_kill_at_any_step_leaves_all_files_old_or_all_new(tmp_path, monkeypatch, then):
    outcomes = []
    for step in range(12):
        (folder := tmp_path / str(step)).mkdir()
        for name, text in {"a": "old", "b": "old", "c": "own"}.items():
            (folder / name).write_text(text)
        with monkeypatch.context() as patch, suppress(Killed):
            die_at(patch, step)
            write_together({folder / "a": "new", folder / "b": "new"})
        then(folder)
        outcomes.append(" ".join(path.read_text() for path in sorted(folder.iterdir())))
    assert [outcome for outcome, _ in itertools.groupby(outcomes)] == ["old old own", "new new own"]


def test_the_next_write_clears_the_scratch_of_a_killed_run_but_not_of_a_living_one(tmp_path):
    with replacing(tmp_path / "living") as scratch:
        scratch.write_text("half")
        scratch.with_name(f"{scratch.name}0").write_text("left")
        write_atomic(tmp_path / "other", "text")
    assert sorted(path.read_text() for path in tmp_path.iterdir()) == ["half", "text"]


@pytest.mark.parametrize("error", [OSError("800 requested and 12 written"), OSError(errno.ENOSPC, "No space")])
def test_a_full_disk_is_named(tmp_path, error):
    with pytest.raises(BadInput, match=r"y\.npy: the disk is full.*free some space"), replacing(tmp_path / "y.npy"):
        raise error
    assert not any(tmp_path.iterdir())
