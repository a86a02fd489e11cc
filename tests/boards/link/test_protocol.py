import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from treeldpc.boards.link.protocol import FLAG, Feature, Identity, Op, frame, unframe
from treeldpc.common.errors import BadInput

PAGE = Path(__file__).parents[3] / "docs" / "protocol.md"
IDENTITY = Identity(1, "0123456789abcdef" * 2, Feature.TESTER, 512, 273, 21, 16, "type2_l3_p2s4")


def test_any_body_survives_and_any_changed_bit_is_noticed():
    rng = np.random.default_rng(1)
    for length in range(30):
        body = bytes(rng.choice([0x7E, 0x7D, 0x5E, 0x5D, 0x20, 0], length).tolist())
        stuffed = frame(body)[1:-1]
        assert FLAG not in stuffed
        assert unframe(stuffed) == (body, True)
        for bit in range(8 * len(stuffed)):
            changed = (int.from_bytes(stuffed) ^ 1 << bit).to_bytes(len(stuffed))
            assert not unframe(changed)[1]


def test_the_page_lists_every_operation_and_its_example_is_right():
    page = PAGE.read_text()
    listed = {name: int(number, 16) for number, name in re.findall(r"^\| `(\w\w)` \| `(\w+)`", page, re.MULTILINE)}
    assert listed == {op.name: op.value for op in Op}
    assert frame(bytes.fromhex("01 01 ab 7e 80 00 00")).hex(" ") in page
    assert frame(bytes.fromhex("ab 7e 01")).hex(" ") in page


def test_a_name_is_cut_and_made_printable():
    odd = replace(IDENTITY, code_name="\x1b[2Jé" + "x" * 40)
    assert Identity.unpack(odd.pack()) == replace(IDENTITY, code_name="?[2J?" + "x" * 27)


def test_a_newer_version_is_refused_and_an_unknown_feature_is_not():
    with pytest.raises(BadInput, match=r"version 2 .* upgrade treeldpc"):
        Identity.unpack(replace(IDENTITY, version=2).pack())
    assert Feature.TESTER in Identity.unpack(replace(IDENTITY, features=0x81).pack()).features
