"""Turning a code or a stored design, a board's name and some options into a blueprint."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any, Concatenate, ParamSpec

from treeldpc.codes import Code
from treeldpc.codes.catalog import member_names
from treeldpc.codes.several import gathered
from treeldpc.common.errors import BadInput, CheckFailed
from treeldpc.golden import Arithmetic
from treeldpc.golden.defaults import default_iterations, shared_arithmetics
from treeldpc.hdl.arch.registry import find_architecture
from treeldpc.hdl.blueprint import DEFAULT_TOP, NO_EXTRAS, Blueprint, Extras, Shape, check_extras
from treeldpc.hdl.plan.advice import unmet
from treeldpc.hdl.plan.choice import Plan
from treeldpc.hdl.plan.forecast import Job, longest
from treeldpc.hdl.plan.goal import NO_GOAL, Goal
from treeldpc.hdl.plan.keywords import plain_errors
from treeldpc.hdl.plan.options import MEANINGS
from treeldpc.hdl.plan.options import Options as Options
from treeldpc.hdl.plan.planner import check_decodable, plan, realised, require_fit
from treeldpc.hdl.plan.target import DEFAULT_TARGET, Target

from .catalog import BOARDS, find_board, stored_board

P = ParamSpec("P")


@dataclass(frozen=True)
class Decision:
    """A blueprint and what it was sized for. `plan` is None if a stored design's hardware was kept."""

    blueprint: Blueprint
    target: Target
    plan: Plan | None


def _with_keywords_of(
    declared: Callable[P, Options],
) -> Callable[[Callable[..., Blueprint]], Callable[Concatenate[Code | Blueprint | str, P], Blueprint]]:
    """Gives a function the design options as its keywords, in its signature and in its docstring."""

    def decorate(function: Callable[..., Blueprint]) -> Callable[..., Blueprint]:
        own = inspect.signature(function)
        parameters = [own.parameters["source"], *inspect.signature(declared).parameters.values()]
        vars(function)["__signature__"] = own.replace(parameters=parameters)
        lines = (f"- `{name}`: {meaning}." for name, meaning in MEANINGS.items())
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", *lines])
        return plain_errors(function)

    return decorate


@_with_keywords_of(Options)
def design_decoder(source: Code | Blueprint | str, **options: Any) -> Blueprint:
    """The decoder that `treeldpc gen` makes of a code, or of a stored design, with these design options.

    `source` can also be `"wifi"`, `"nr"`, `"dvbs2"` or `"ccsds_ar4ja"`, for one core with all of those codes.
    Raises CheckFailed if a board is named and the decoder does not fit it, or if no decoder meets the goal.

        design_decoder(load_code("type2_l3_p2s4", shorten="0:89"), board="icebreaker", emit="message")

    The keywords are the command's options. What is left out is kept from a stored design, or chosen.
    """
    if isinstance(source, Blueprint):
        return decide(source.design.code, Options(**options), source).blueprint
    if isinstance(source, str) and member_names(source):
        code, asked = with_family(source, Options(**options))
        return decide(code, asked).blueprint
    if not isinstance(source, Code):
        raise BadInput(f"{source!r} is no code and no design; give load_code(NAME) or load_folder(FOLDER) first")
    return decide(source, Options(**options)).blueprint


def with_family(name: str, options: Options) -> tuple[Code, Options]:
    """The first code of a standard such as `wifi`, and the options with its other codes."""
    first, *others = gathered([name])
    return first, replace(options, also=[*others, *(options.also or ())])


def decide(code: Code, options: Options, stored: Blueprint | None = None, usual_board: str | None = None) -> Decision:
    """The settings of a `stored` design of this code, or of its parent, stand unless an option replaces them.

    With a `usual_board` the decoder must fit even if the options name none: that one, or else the stored design's.
    """
    output = options.emit or (stored.output if stored else "codeword")
    syndrome_input = (
        bool(stored and stored.syndrome_input) if options.syndrome_input is None else options.syndrome_input
    )
    job = _job(code, options, stored, _target(options, stored, usual_board), Extras.of(output, syndrome_input))
    shape, is_new_goal = options.given(Shape), bool(options.given(Goal).keys() - {"at_ebn0"})
    is_kept = stored is not None and not shape and not is_new_goal and _builds_the_same(stored, job)
    if stored and not is_new_goal:
        shape = (asdict(stored.shape) if is_kept else _kept(stored, job, options)) | shape

    planned, must_fit = None, bool(options.board or usual_board)
    if must_fit or not is_kept:
        planned = plan(job, **shape)
        if must_fit:
            require_fit(planned, shape, [board.target for board in BOARDS.values()])
        if is_new_goal and not planned.meets_goal:
            raise CheckFailed(unmet(planned))

    if stored and is_kept:
        design = replace(stored.design, code=code, max_iterations=job.limit)
        board = job.target.name if options.board else stored.board
        blueprint, planned = replace(stored, design=design, board=board, goal=job.goal, target=job.target), None
    else:
        assert planned
        blueprint = realised(planned)
    top = options.name or (stored.top if stored else DEFAULT_TOP)
    return Decision(replace(blueprint, top=top, output=output, syndrome_input=syndrome_input), job.target, planned)


def _target(options: Options, stored: Blueprint | None, usual_board: str | None) -> Target:
    if stored and stored.board and not options.board:
        return stored.target or stored_board(stored.board).target
    name = options.board or usual_board or DEFAULT_TARGET.name
    board = find_board(name, quiet=bool(stored and not options.board))
    return replace(board.target, board_file=board.text or None)


def _job(code: Code, options: Options, stored: Blueprint | None, target: Target, extras: Extras) -> Job:
    widths = options.given(Arithmetic)
    field = widths.get("field", stored.design.field if stored else 2)
    if stored and field != stored.design.field:
        raise BadInput(
            f"this design decodes over GF({stored.design.field}), not GF({field}); "
            "drop --field, or start from the code in place of the design"
        )
    Arithmetic(8, 8, 1, 1, field=field)  # refuses a field that has no decoder, before a rank is taken over it
    check_extras(extras, field)
    codes = gathered([code, *(stored.codes[1:] if stored else ()), *(options.also or ())])
    for each in codes:
        check_decodable(each, field)
    arithmetics = (replace(stored.design.arithmetic, **widths),) if stored else shared_arithmetics(codes, **widths)
    limit = options.max_iterations or (
        stored.design.max_iterations if stored else max(default_iterations(each, field) for each in codes)
    )
    goal = replace(stored.goal if stored else NO_GOAL, **options.given(Goal))
    job = Job(longest(codes), arithmetics[-1], limit, target.within(goal.budget), goal, extras)
    return replace(job, codes=codes if len(codes) > 1 else (), arithmetics=arithmetics)


def _builds_the_same(stored: Blueprint, job: Job) -> bool:
    """Whether a stored design's hardware can do the job as it is."""
    if job.codes and job.codes != stored.codes:
        return False
    same = (longest(stored.codes).n, stored.design.arithmetic, stored.extras) == (
        job.code.n,
        job.arithmetic,
        job.extras,
    )
    return same and not _has_new_symmetry(stored, job.code)


def _has_new_symmetry(stored: Blueprint, code: Code) -> bool:
    old = longest(stored.codes)
    return code is not old and code.n == old.n and code.symmetry is not old.symmetry


def _kept(stored: Blueprint, job: Job, options: Options) -> dict[str, Any]:
    """As much of a stored shape as still suits."""
    if options.arch not in (None, stored.shape.arch) or _has_new_symmetry(stored, job.code):
        return {}
    if job.codes and job.codes != stored.codes:
        return {}
    if job.extras != NO_EXTRAS and not find_architecture(stored.shape.arch).with_extras:
        return {}
    if options.lanes not in (None, stored.shape.lanes) or job.code.n != longest(stored.codes).n:
        return {"arch": stored.shape.arch, "flip_passes": stored.shape.flip_passes}
    shape = asdict(replace(stored.shape, inner_beat=0, flip_window=0))
    if options.flip_passes is not None and bool(options.flip_passes) != bool(stored.shape.flip_passes):
        del shape["beat"]
    for changed, dependent in (("turns", "variant"), ("variant", "turns")):
        if getattr(options, changed) not in (None, getattr(stored.shape, changed)):
            del shape[dependent]
    return shape
