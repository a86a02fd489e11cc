import pytest

from treeldpc.boards.catalog import BOARDS
from treeldpc.boards.flash import flash
from treeldpc.cli.main import main
from treeldpc.common import CheckFailed, Missing


@pytest.fixture
def loader(tmp_path, monkeypatch):
    """A stand-in for openFPGALoader that notes its arguments, prints a text and exits."""

    def install(text="", status=0):
        program = tmp_path / "loader"
        program.write_text(f"#!/bin/sh\nprintf '%s\\n' \"$@\" | tee \"$0.arguments\"\necho '{text}'\nexit {status}\n")
        program.chmod(0o755)
        monkeypatch.setenv("OPENFPGALOADER", str(program))
        return tmp_path / "loader.arguments"

    return install


@pytest.mark.parametrize(
    ("board", "persistent", "options"),
    [
        ("ulx3s-45f", False, ["-b", "ulx3s"]),
        ("ulx3s-45f", True, ["-b", "ulx3s", "-f"]),
        ("icebreaker", False, ["-b", "ice40_generic"]),
    ],
)
def test_arguments(loader, tmp_path, board, persistent, options):
    noted = loader()
    flash(tmp_path / "a b.bit", BOARDS[board], persistent=persistent)
    assert noted.read_text().splitlines() == [*options, str(tmp_path / "a b.bit")]


@pytest.mark.parametrize(
    ("said", "advice"),
    [
        ("unable to open ftdi device: -3 (device not found)", "no ulx3s-85f was found; plug in"),
        ("unable to open ftdi device: -4 (usb_open() failed)", "no permission.*udev"),
        ("unable to open ftdi device: -5 (unable to claim usb device)", "another program"),
        ("Error: mismatch between target idcode and bitstream idcode", "not the LFE5U-85F"),
    ],
)
def test_usual_failures_are_explained(loader, tmp_path, said, advice):
    loader(said, 1)
    with pytest.raises(Missing, match=advice) as caught:
        flash(tmp_path / "permission busy.bit", BOARDS["ulx3s-85f"])
    assert said in str(caught.value)


def test_another_failure_is_passed_on(loader, tmp_path):
    loader("Error: CRC", 1)
    with pytest.raises(CheckFailed, match="Error: CRC"):
        flash(tmp_path / "x.bit", BOARDS["ulx3s-85f"])


def test_a_missing_loader_is_noticed_before_anything_is_built(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("OPENFPGALOADER", raising=False)
    assert main(["flash", "type2_l3_p2s1"]) == 3
    assert "openFPGALoader is not installed" in capsys.readouterr().err
    assert not any(tmp_path.iterdir())
