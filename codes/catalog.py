"""Turning what a user calls a code into a `Code`."""

import os
from pathlib import Path

from treeldpc.common.errors import BadInput

from .code import Code
from .constructions.names import FAMILIES, NAME_FORMS, nearest_name, parse_name, refuse_impossible
from .folder import DESIGN, Document, stored_code
from .formats import read_matrix
from .selection import Columns

STANDARDS = {"wifi": ["wifi"], "nr": ["nr"], "dvbs2": ["dvbs2_normal", "dvbs2_short"], "ccsds_ar4ja": ["ccsds_ar4ja"]}
"""The names that stand for several codes, with their rows of `FAMILIES`."""


def member_names(text: str) -> list[str]:
    """The names of all the codes of `wifi`, `nr`, `dvbs2` or `ccsds_ar4ja`, and none for any other text.

    The order is that of their numbers in a core, and is the same in every release.
    """
    families = [FAMILIES[key] for key in STANDARDS.get(text.strip().lower(), ())]
    return [family.spell(numbers) for family in families for numbers in family.examples]


def load_code(
    name_or_path: str | Path,
    *,
    transpose: bool = False,
    format: str | None = None,
    lift: int | None = None,
    generator: bool = False,
    shorten: Columns | None = None,
    puncture: Columns | None = None,
    message_columns: Columns | None = None,
) -> Code:
    """A named code, the one in a matrix file, or the one in a folder that `gen` wrote.

    A name wins over a file of that name; write `./name` or pass a `Path` for the file. `transpose`, `format`, `lift`
    and `generator` are those of `read_matrix`; the other options are those of `Code.adapted`.
    """
    text, path = str(name_or_path), Path(os.path.expanduser(name_or_path))
    name = parse_name(text) if isinstance(name_or_path, str) else None
    if not name and not (text and os.path.exists(path)):
        if members := member_names(text):
            raise BadInput(f"{text} stands for {len(members)} codes; name one, from {members[0]} to {members[-1]}")
        if path.suffix or len(path.parts) > 1:
            raise BadInput(f"cannot read {text}: no such file; check the path")
        refuse_impossible(text)
        hint = f"did you mean {nearest}?" if (nearest := nearest_name(text)) else "see `treeldpc codes`."
        raise BadInput(f"{text[:100]!r} is neither a code name nor a file; {hint} Names: {NAME_FORMS}")
    if name or path.is_dir():
        refuse_file_options(text, format=format, lift=lift, generator=generator)
        code = name.code() if name else stored_code(path, Document(path, DESIGN))
        code = code.transposed() if transpose else code
    else:
        code = read_matrix(path, transpose=transpose, format=format, lift=lift, generator=generator)
    return code.adapted(shorten=shorten, puncture=puncture, message_columns=message_columns)


def refuse_file_options(source: str, **options: object) -> None:
    """Raise BadInput if any of these options for reading a matrix file is set."""
    for option, value in options.items():
        if value is not None and value is not False:
            raise BadInput(f"{source} is not a matrix file, so its H is settled; drop --{option}")
