"""Turning a code or a stored design, a board's name and some options into a blueprint."""

from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from treeldpc.codes import Code
from treeldpc.common.errors import CheckFailed
from treeldpc.golden import Arithmetic, default_arithmetic
from treeldpc.hdl.blueprint import DEFAULT_TOP, Blueprint, Shape
from treeldpc.hdl.plan.planner import Plan, check_decodable, estimate, plan, scheduled, shortfall, what_would_fit
from treeldpc.hdl.plan.target import DEFAULT_TARGET, Target
from treeldpc.hdl.verilog.identifiers import check_module_name

from .catalog import BOARDS, Board, find_board


@dataclass(frozen=True)
class Options:
    """The design options of the command line. What is None is kept from a stored design, or chosen."""

    board: str | None = None
    arch: str | None = None
    lanes: int | None = None
    beat: int | None = None
    variant: str | None = None
    turns: int | None = None
    llr_bits: int | None = None
    message_bits: int | None = None
    llr_scale: float | None = None
    scale: float | None = None
    offset: float | None = None
    max_iterations: int | None = None
    name: str | None = None
    output: str | None = None
    field: int | None = None

    def given(self, kind: Any) -> dict[str, Any]:
        """Those that are set, among the fields of the dataclass `kind`."""
        return {each.name: value for each in fields(kind) if (value := getattr(self, each.name)) is not None}


@dataclass(frozen=True)
class Decision:
    """A blueprint and what it was sized for. `plan` is None if a stored design's hardware was kept."""

    blueprint: Blueprint
    target: Target
    plan: Plan | None


def design_decoder(source: Code | Blueprint, **options: Any) -> Blueprint:
    """The decoder that `treeldpc gen` makes of a code, or of a stored design, with these design options.

    The keywords are the command's: `board`, `arch`, `lanes`, `beat`, `variant`, `turns`, `llr_bits`, `message_bits`,
    `llr_scale`, `scale`, `offset`, `max_iterations`, `name` and `output`. Raises CheckFailed if a board is named and
    the decoder does not fit it.

        design_decoder(load_code("type2_l3_p2s4", shorten="0:89"), board="icebreaker", output="message")
    """
    if isinstance(source, Blueprint):
        return decide(source.design.code, Options(**options), source).blueprint
    return decide(source, Options(**options)).blueprint


def decide(code: Code, options: Options, stored: Blueprint | None = None, usual_board: str | None = None) -> Decision:
    """The settings of a `stored` design of this code, or of its parent, stand unless an option replaces them.

    With a `usual_board` the decoder must fit even if the options name none: that one, or else the stored design's.
    """
    if options.name is not None:
        check_module_name(options.name)
    check_decodable(code)
    board = options.board or (stored and stored.board) or usual_board or DEFAULT_TARGET.name
    must_fit = bool(options.board or usual_board)
    target = find_board(board, quiet=bool(stored and not options.board)).target
    shape, widths = options.given(Shape), options.given(Arithmetic)

    planned = None
    if stored and not shape and not widths and code.n == stored.design.code.n:
        if must_fit:
            _plan(code, stored.design.arithmetic, target, asdict(stored.shape), must_fit)
        sized_for = target.name if options.board else stored.board
        blueprint = replace(stored, design=replace(stored.design, code=code), board=sized_for)
    else:
        arithmetic = replace(stored.design.arithmetic, **widths) if stored else default_arithmetic(code, **widths)
        planned = _plan(code, arithmetic, target, (_kept(stored, code, options) if stored else {}) | shape, must_fit)
        limit, top = (stored.design.max_iterations, stored.top) if stored else (None, DEFAULT_TOP)
        blueprint = scheduled(code, arithmetic, planned.choice.shape, limit, top, target.name)

    if options.max_iterations is not None:
        blueprint = replace(blueprint, design=replace(blueprint.design, max_iterations=options.max_iterations))
    output = (stored or blueprint).output if options.output is None else options.output
    return Decision(replace(blueprint, top=options.name or blueprint.top, output=output), target, planned)


def lack(blueprint: Blueprint, board: Board) -> str:
    """What the decoder is expected to lack on a board, in words; empty if it fits."""
    design, target = blueprint.design, board.target
    return shortfall(estimate(design.code, design.arithmetic, blueprint.shape, target.family).resources, target)


def _kept(stored: Blueprint, code: Code, options: Options) -> dict[str, Any]:
    """As much of a stored shape as still suits."""
    if options.arch not in (None, stored.shape.arch):
        return {}
    if options.lanes not in (None, stored.shape.lanes) or code.n != stored.design.code.n:
        return {"arch": stored.shape.arch}
    shape = asdict(stored.shape)
    for changed, dependent in (("turns", "variant"), ("variant", "turns")):
        if getattr(options, changed) not in (None, getattr(stored.shape, changed)):
            del shape[dependent]
    return shape


def _plan(code: Code, arithmetic: Arithmetic, target: Target, shape: dict[str, Any], must_fit: bool) -> Plan:
    planned = plan(code, arithmetic, target, **shape)
    if must_fit and not planned.fits:
        advice = what_would_fit(code, arithmetic, planned, target, [board.target for board in BOARDS.values()])
        raise CheckFailed(f"{planned.reason}; {advice}")
    return planned
