"""FPGAs by their part numbers, with as much of the order code as is given: LFE5U-25F, LFE5U-25F-7BG256C."""

import re

from treeldpc.families import FAMILIES
from treeldpc.families.family import RoutedFamily

from .board import DEVICES, Board

PARTS = [part for family in FAMILIES.values() if isinstance(family, RoutedFamily) for part in family.devices]
_ORDER_CODE = re.compile(
    rf"(?P<part>{'|'.join(PARTS)})(-(?P<speed_grade>\d(?![0-9]))?-?(?P<package>[a-z]+\d+)?[a-z]*\d*)?", re.I | re.A
)


class WrongChoice(ValueError):
    """A part does not come with this value of `key`."""

    def __init__(self, key: str, value: str, part: str, choices: list[str]) -> None:
        offered = f"choose from {', '.join(choices)}" if choices else "leave that out"
        super().__init__(f"the {part} has no {key.replace('_', ' ')} {value!r}; {offered}")
        self.key = key


def split_order_code(text: str) -> dict[str, str]:
    """`part`, and `speed_grade` and `package` if the text has them. Empty if it starts with no known part."""
    match = _ORDER_CODE.fullmatch(text)
    if not match or (match[2] and not (match["speed_grade"] or match["package"])):
        return {}
    part = next(part for part in PARTS if part.lower() == match["part"].lower())
    return {key: value for key, value in match.groupdict().items() if value} | {"part": part}


def bare_part(name: str, part: str, package: str = "", speed_grade: str = "") -> Board:
    """What is left empty is the part's usual package, or its slowest grade. Raises WrongChoice."""
    device = DEVICES[part]
    grades, short_names = [*device.speed_grades], Board(name, part).flow.package_names
    if speed_grade and speed_grade not in grades:
        raise WrongChoice("speed_grade", speed_grade, part, grades)
    spelt = re.sub("^[A-Z]+", lambda letters: short_names.get(letters[0], letters[0]), package.upper())
    packages = [each for each in device.packages if spelt in ("", each.upper(), each.upper().removesuffix("TR"))]
    if not packages:
        raise WrongChoice("package", package, part, [*device.packages])
    return Board(name, part, packages[0], speed_grade or "".join(grades[:1]))
