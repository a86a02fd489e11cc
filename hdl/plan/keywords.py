"""Plain errors for a call that misspells a keyword, or gives one by position."""

import difflib
import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from treeldpc.common.errors import BadInput

P = ParamSpec("P")
R = TypeVar("R")

_ELSEWHERE = {"board": "design_decoder(code, board=NAME)", "target": "board=NAME", "top": "name=", "name": "top="}


class BadCall(BadInput, TypeError):
    """Arguments that do not match a function's signature."""


def plain_errors(function: Callable[P, R]) -> Callable[P, R]:
    """The same function, which checks its arguments against its signature and says what is meant."""
    parameters = inspect.signature(function).parameters
    positional = sum(each.kind != each.KEYWORD_ONLY for each in parameters.values())
    keywords = list(parameters)[positional:]

    @functools.wraps(function)
    def checked(*args: P.args, **given: P.kwargs) -> R:
        if len(args) > positional:
            raise BadCall(
                f"{function.__name__} takes its options by keyword; "
                f"write, for example, design_decoder(code, board={args[positional]!r})"
            )
        for name in sorted(given.keys() - parameters.keys()):
            near = [f"{each}=" for each in difflib.get_close_matches(name, keywords, 1)]
            meant = _ELSEWHERE.get(name) or next(iter(near), None)
            fix = f"did you mean {meant}?" if meant else f"choose from {', '.join(keywords)}"
            raise BadCall(f"{function.__name__} has no option {name!r}; {fix}")
        return function(*args, **given)

    return checked
