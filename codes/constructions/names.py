"""Code names, and the construction that each stands for."""

import difflib
import re
from dataclasses import dataclass

from treeldpc.common.errors import BadInput

from ..code import Code
from ..field import Field, is_prime
from ..limits import MAX_NODES, TooLarge, check_size
from .cyclic import CyclicCode, cyclic_eg, cyclic_type2_l3
from .random_codes import random_code
from .tree import TreeGraph
from .type1 import type1a, type1b
from .type2 import type2_l4

NAME_FORMS = (
    "type1a_l{3..7}, type1b_p{p}s{s}, type2_l3_p{p}s{s}, type2_l4_p{p}s{s}, eg_p{p}s{s}, random_n{n}_m{m}_s{seed}"
)

_PATTERNS = (
    r"(type1a)_l(N)",
    r"(type1b|type2_l3|type2_l4|eg)_p(N)s(N)",
    r"(random)_n(N)_m(N)_s(N)",
)
_LENGTH_AND_DEGREE = {
    "type1b": lambda q: (q**2 + 1, q),
    "type2_l3": lambda q: (q**2 + q + 1, q + 1),
    "type2_l4": lambda q: (q**3 + q**2 + q + 1, q + 1),
    "eg": lambda q: (q**2 - 1, q),
}


@dataclass(frozen=True)
class Name:
    """A well-formed name: its family, and its numbers in the order in which they are written."""

    text: str
    family: str
    numbers: tuple[int, ...]

    def field(self) -> Field:
        """GF(p^s), for the families that have one, after checking the size of the code."""
        p, s = self.numbers
        if p > MAX_NODES or (p > 1 and s > MAX_NODES.bit_length()):
            raise TooLarge(f"{self.text}: H would have more than the limit of {MAX_NODES:,} columns; lower p or s")
        if not is_prime(p) or s < 1:
            raise BadInput(f"{self.text}: p must be a prime and s at least 1; write the order 16 as p2s4, 9 as p3s2")
        n, degree = _LENGTH_AND_DEGREE[self.family](p**s)
        check_size(self.text, n, n, n * degree)
        return Field(p, s)

    def layout(self) -> CyclicCode | TreeGraph:
        """The construction with the paper's labels, for every family but `random`."""
        if self.family == "type1a":
            return type1a(self.numbers[0])
        field = self.field()
        if self.family in ("type2_l3", "eg"):
            return cyclic_eg(field) if self.family == "eg" else cyclic_type2_l3(field)
        return type1b(field) if self.family == "type1b" else type2_l4(field)

    def code(self) -> Code:
        if self.family == "random":
            return random_code(*self.numbers)
        layout = self.layout()
        return layout.code if isinstance(layout, CyclicCode) else layout.code()


def parse_name(text: str) -> Name | None:
    """The name that `text` spells, in any letter case, or None."""
    for pattern in _PATTERNS:
        if match := re.fullmatch(pattern.replace("N", "[0-9]{1,30}"), text.strip().lower()):
            return Name(match[0], match[1], tuple(map(int, match.groups()[1:])))
    return None


def name_of(code: Code) -> Name | None:
    """The tree construction that gave this very matrix; a file's name may only look like one."""
    name = parse_name(code.name)
    try:
        return name if name and name.family != "random" and name.code() == code else None
    except BadInput:
        return None


def nearest_name(text: str) -> str | None:
    """The valid name that is most like `text`, if any is."""
    orders = [f"p{p}s{s}" for p in (2, 3, 5, 7, 11, 13) for s in range(1, 8) if p**s <= 128]
    names = [f"{family}_{order}" for family in _LENGTH_AND_DEGREE for order in orders]
    names += [*(f"type1a_l{layers}" for layers in range(3, 8)), "random_n273_m82_s1"]
    return next(iter(difflib.get_close_matches(text.lower()[:100], names, n=1, cutoff=0.5)), None)
