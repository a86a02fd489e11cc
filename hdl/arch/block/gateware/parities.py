"""Testing the decisions of one iteration while the next one lands."""

from collections.abc import Callable

from amaranth import Cat, Module, Mux, Signal, Value

from treeldpc.hdl.lib.logic import register

from ..pipeline import GROUP
from ..sizes import Sizes
from .rotator import below, rotate
from .signals import Timed, copies
from .ways import Way


def check_parities(
    m: Module,
    sizes: Sizes,
    back: Way,
    decisions: Value,
    absent: Timed,
    syndromes: Callable[[Value, Value], Value] | None,
    used: Value,
    resting: Value,
) -> tuple[Value, Value]:
    """A pulse after each iteration's last check, and a flag that is high for each failed check up to that pulse.

    `decisions` were read at `Pipeline.reread`. `syndromes` reads a word of them, or gives 0 if it is told to.
    Each lane sums from check to check, so the first check that fails leaves its sum odd at its end.
    """
    pipeline, lanes = sizes.pipeline, sizes.lanes
    time = pipeline.reread + pipeline.read
    if sizes.has_gaps:
        time, decisions = time + 1, register(m, "present", decisions & ~absent.at(time))
    decisions = rotate(m, "to_parities", pipeline, decisions, time, back.turn, used)
    time += pipeline.crossing
    if syndromes:
        early = time - pipeline.read
        decisions = decisions ^ syndromes(back.check.at(early), ~back.closing.at(early))

    starts = range(0, lanes, GROUP)
    flags = copies(m, "testing", Cat(back.last.at(time) | resting, back.closing.at(time)), len(starts))
    in_use, failing = below(m, "in_use", used, lanes), []
    for start, (clear, closed) in zip(starts, flags, strict=True):
        own = slice(start, start + GROUP)
        odd = Signal(len(in_use[own]), reset_less=True)
        m.d.sync += odd.eq(Mux(clear, 0, odd ^ decisions[own]))
        failing.append(register(m, "failing", closed & (odd & in_use[own]).any()))
    return back.last.at(time + 3), register(m, "unsatisfied", Cat(failing).any())
