"""What is known of a step at each time of the pipeline."""

from typing import NamedTuple

from amaranth import Const, Module, Mux, Value

from treeldpc.hdl.lib.by_code import by_code
from treeldpc.hdl.lib.logic import register

from ..sizes import Sizes
from .sequencer import Step
from .signals import Timed, later


class Way(NamedTuple):
    """A `Step` at any later time, with the `address` of its posteriors, or of its LLRs if it is `lone`."""

    valid: Timed
    closing: Timed
    last: Timed
    real: Timed
    word: Timed
    turn: Timed
    gap: Timed
    check: Timed
    lone: Timed
    address: Timed


class Lone(NamedTuple):
    """`Sizes.lone` of the code that is decoded."""

    start: Value
    stop: Value
    length: Value


def lone_words(m: Module, sizes: Sizes, number: Value) -> Lone:
    """Two clocks after the code's number."""
    bounds = zip(*((run.start, run.stop, len(run)) for run in sizes.lone), strict=True)
    return Lone._make(
        by_code(m, f"lone_{name}", number, values)
        for name, values in zip(("start", "stop", "count"), bounds, strict=True)
    )


def follow(
    m: Module, name: str, sizes: Sizes, step: Step, time: int, resting: Value, lone: Lone, word_delay: int = 0
) -> Way:
    """A step that is known at `time`. Its flags are cleared while `resting`."""
    flags = {"valid": step.valid, "closing": step.closing, "last": step.last, "real": step.valid & step.real}
    fields = {field: Timed(m, f"{name}_{field}", flag, time, resting) for field, flag in flags.items()}
    fields |= {field: Timed(m, f"{name}_{field}", getattr(step, field), time) for field in ("turn", "gap", "check")}
    word, time = later(m, f"{name}_word", step.word, word_delay), time + word_delay
    is_lone, address = _located(m, name, word, lone) if any(sizes.lone) else (Const(0, 1), word)
    return Way(
        word=Timed(m, f"{name}_words", word, time),
        lone=Timed(m, f"{name}_lone", is_lone, time + sizes.locate_latency),
        address=Timed(m, f"{name}_address", address, time + sizes.locate_latency),
        **fields,
    )


def _located(m: Module, name: str, word: Value, lone: Lone) -> tuple[Value, Value]:
    """Lone words have the first addresses of the messages, and the others close up in the posteriors."""
    reached = register(m, f"{name}_reached", word >= lone.start)
    passed = register(m, f"{name}_passed", word >= lone.stop)
    offset = Mux(passed, lone.length, Mux(reached, lone.start, 0))
    address = register(m, f"{name}_located", later(m, f"{name}_unlocated", word, 1) - offset, len(word))
    return register(m, f"{name}_is_lone", reached & ~passed), address
