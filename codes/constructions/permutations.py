"""Permutations in the paper's cycle notation (its section II-A)."""

import re

from treeldpc.common.errors import BadInput

Permutation = tuple[int, ...]


def from_cycles(cycles: str, size: int) -> Permutation:
    """The images of 0 to size - 1 under a permutation such as "(0)(1,2,3)". Fixed points may be left out."""
    groups = [[int(member) for member in re.findall(r"\d+", group)] for group in re.findall(r"\((.*?)\)", cycles)]
    members = [member for group in groups for member in group]
    well_formed = re.fullmatch(r"(\s*\([\d,\s]*\))*\s*", cycles)
    if not well_formed or len(set(members)) < len(members) or max(members, default=0) >= size:
        raise BadInput(f"{cycles!r} is not a set of disjoint cycles, such as (0,2)(1,3), of numbers below {size}")
    images = list(range(size))
    for group in groups:
        for member, image in zip(group, group[1:] + group[:1], strict=True):
            images[member] = image
    return tuple(images)
