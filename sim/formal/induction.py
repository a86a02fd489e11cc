"""The proof of `count` for all time. `counting.sv` divides it into lemmas, and ABC finds an invariant for each."""

import re
from pathlib import Path
from typing import NamedTuple

from treeldpc.common.files import write_atomic
from treeldpc.common.integers import ceil_div
from treeldpc.common.progress import step
from treeldpc.hdl.blueprint import Blueprint

from .macros import port_macros
from .prover import solve

_LEMMAS = 4
_QUEUE = r"^module {top}__engine__(queue|results) \(.*?^(?=endmodule)"
_EVENTS = re.compile(
    r"(?=.*\breg \[(?P<last_slot>\d+):0\] complete;)"
    r"(?=.*\bif \((?P<commit>[^\s)]+)\) statuses\[(?P<slot>\S+)\] <=)"
    r"(?=.*\breg \[\d+:0\] head;)(?=.*\bwire reserve\b)(?=.*\bwire (?P<freed>freed|finished);)",
    re.DOTALL,
)


class Proof(NamedTuple):
    """`result` is "proved", "timeout", or "refuted" for a lemma that fails in `clock`."""

    result: str
    clock: int = 0


def prove_count(work: Path, verilog: str, blueprint: Blueprint, timeout: int) -> Proof | None:
    """Try the proof in the folder `work`. Gives None if the Verilog has no output queue that this knows."""
    queue = re.search(_QUEUE.format(top=blueprint.top), verilog, re.MULTILINE | re.DOTALL)
    if not queue or not (events := _EVENTS.match(queue[0])):
        return None
    slot_bits = int(events["last_slot"]).bit_length()
    tapped = ", ".join(["head", events["slot"], "reserve", events["commit"], events["freed"]])
    taps = f"  wire [{2 * slot_bits + 2}:0] taps_ = {{{tapped}}};\n"
    macros = port_macros(blueprint) | {"SLOT_BITS": slot_bits}
    macros["TAPS"] = f"\\core.u_engine.u_{queue[1]}.taps_ "
    write_atomic(work / "tapped.v", verilog[: queue.end()] + taps + verilog[queue.end() :])
    # With -t, `pdr` looks only at the registers that it finds it needs, and so ignores the arithmetic.
    with step("Proving count with ABC"):
        answers = solve(work, "tapped.v", "counting", macros, [f"pdr -t -T {ceil_div(timeout, _LEMMAS)}"] * _LEMMAS)
    if clocks := [clock for answer, clock in answers if answer == "SAT"]:
        return Proof("refuted", min(clocks))
    return Proof("proved" if all(answer == "UNSAT" for answer, _ in answers) else "timeout")
