"""The time and memory that `encode` and `decode` take on long files and long codes."""

from functools import partial
from pathlib import Path

import numpy as np

from treeldpc.codes import load_code
from treeldpc.golden import awgn_llrs, default_arithmetic, quantize, random_codewords

from .row import Kind, Row, megabytes, seconds

_FRAMES, _DISTINCT = 600_000, 10_000


def _write_llrs(folder: Path) -> None:
    """164 MB of the (273,191) code's input bytes at 4 dB."""
    code, rng = load_code("type2_l3_p2s4"), np.random.default_rng(1)
    llrs = quantize(awgn_llrs(code, random_codewords(code, _DISTINCT, rng), 4, rng), default_arithmetic(code))
    with (folder / "llrs.i8").open("wb") as file:
        file.writelines([llrs.tobytes()] * (_FRAMES // _DISTINCT))


def _write_messages(k: int, folder: Path) -> None:
    np.savetxt(folder / "messages.txt", np.random.default_rng(1).integers(2, size=(100, k)), "%d")


def _encode(row: str, code: str, k: int) -> Row:
    command = f"encode {code} messages.txt -o words.txt"
    return Row(f"encode-{row}", Kind.COMMAND, command, (seconds(5),), prepare=partial(_write_messages, k))


ROWS = (
    Row(
        "decode-long", Kind.COMMAND, "decode type2_l3_p2s4 llrs.i8 -o bits.txt", (megabytes(700),), prepare=_write_llrs
    ),
    _encode("dvbs2", "dvbs2_normal_r35", 38880),
    _encode("ar4ja", "ccsds_ar4ja_k16384_r12", 16384),
    _encode("nr", "nr_bg1_z384", 8448),
    _encode("c2", "ccsds_c2", 7154),
)
