"""What the link and the tester take of a device, before any tool has run. The figures are fitted to synthesis."""

from treeldpc.common.errors import BadInput
from treeldpc.hdl.architecture import Resources
from treeldpc.hdl.blueprint import Blueprint
from treeldpc.hdl.tester.limits import check_testable

_LINK = {"ecp5": Resources(700, 250, 1), "ice40": Resources(700, 250, 1)}


def link_resources(family: str) -> Resources:
    """The link without the tester, at a small beat."""
    return _LINK[family]


def tester_resources(blueprint: Blueprint, family: str) -> Resources | None:
    """What a tester adds to that, or None if the design cannot have one."""
    code, beat = blueprint.design.code, blueprint.shape.beat
    try:
        check_testable(code, beat)
    except BadInput:
        return None
    return Resources(1500 + 200 * beat, 1200 + 280 * beat, 3 if family == "ecp5" else 7 + 2 * beat)
