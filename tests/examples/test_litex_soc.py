import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "litex_soc.py"


@pytest.mark.slow
@pytest.mark.skipif(not (find_spec("litex") and shutil.which("riscv64-unknown-elf-gcc")), reason="needs LiteX and gcc")
def test_the_risc_v_gets_the_models_bits_from_noisy_frames(tmp_path):
    printed = subprocess.run([sys.executable, EXAMPLE, "-o", tmp_path], check=True, stdout=subprocess.PIPE).stdout
    frames, _, _, noisy, right, differing = map(int, re.findall(rb"\d+", printed))
    assert differing == 0
    assert frames > right > frames / 2 > frames - noisy  # the decoder both corrected frames and lost some
