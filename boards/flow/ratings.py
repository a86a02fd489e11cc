"""The fastest clocks that the cells of a netlist are rated for."""

from collections.abc import Iterator, Mapping
from typing import Any

from treeldpc.families.family import CORE_CLOCK, Rating, Ratings

_Bit = int | str


def clock_ratings(netlist: Mapping[str, Any], ratings: Ratings) -> tuple[Rating, Rating]:
    """The lowest rating on the net `CORE_CLOCK` of Yosys's JSON netlist, and the lowest on any other clock."""
    modules = netlist["modules"]

    def rated(module: Mapping[str, Any], core: set[_Bit]) -> Iterator[tuple[bool, Rating]]:
        for cell in module["cells"].values():
            wires, inner = cell["connections"], modules.get(cell["type"])
            for pin, rating in ratings.of_cell(cell).items():
                yield from ((bit in core, rating) for bit in wires.get(pin, ()) if isinstance(bit, int))
            if inner and inner["cells"]:
                pairs = (pair for pin in wires for pair in zip(wires[pin], inner["ports"][pin]["bits"], strict=False))
                yield from rated(inner, {own for outer, own in pairs if outer in core})

    (top,) = (module for module in modules.values() if "top" in module["attributes"])
    found = {*rated(top, {*top["netnames"].get(CORE_CLOCK, {}).get("bits", ())})}
    on_core, elsewhere = ([rating for is_core, rating in found if is_core == wanted] for wanted in (True, False))
    return min([ratings.clock_tree, *on_core]), min([ratings.clock_tree, *elsewhere])
