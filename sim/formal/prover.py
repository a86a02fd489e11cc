"""Running ABC on a core and a file of properties whose outputs must never be high."""

import re
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from treeldpc.common import tools
from treeldpc.common.files import write_atomic

from ..rtl.sources import STRICT

ELABORATION = f"""\
read_verilog {" ".join(STRICT)} {{core}}
read_verilog -sv {{name}}.sv
hierarchy -top {{name}}_
setattr -unset keep_hierarchy
proc -norom
flatten
memory_collect
memory_map -keepdc
techmap
opt_expr -keepdc
"""
"""Yosys's commands that make gates of the file `core` and the properties `name`.sv."""

# Yosys's wheel has ABC only inside the `abc` pass. That gets one gate to map, and a script that also does the proofs.
_TO_ABC = """\
setundef -undriven -anyseq
aigmap
opt_clean
write_aiger -zinit {name}.aig
design -reset
read_verilog <<END
module gate(input a, b, output y); assign y = a & b; endmodule
END
simplemap
abc -script {name}.abc
"""


class Answer(NamedTuple):
    """`result` is "SAT" for an output that can be high in `clock`, "UNSAT" if it never can, or else "UNK"."""

    result: str
    clock: int


def with_macros(name: str, macros: dict[str, object]) -> str:
    """A source file of this package, after the definitions of its macros."""
    definitions = "".join(f"`define {macro} {value}\n" for macro, value in macros.items())
    return definitions + resources.files(__package__).joinpath(name).read_text()


def solve(work: Path, core: str, name: str, macros: dict[str, object], commands: Sequence[str]) -> list[Answer]:
    """Run one of ABC's commands on each output of `name`.sv. `core` is the decoder's file in the folder `work`."""
    statuses = [work / f"{name}{output}.status" for output in range(len(commands))]
    for status in statuses:
        status.unlink(missing_ok=True)
    runs = (
        f"&r {name}.aig; &cone -O {output}; &put; {command}; write_status {statuses[output].name}\n"
        for output, command in enumerate(commands)
    )
    write_atomic(work / f"{name}.sv", with_macros(f"{name}.sv", macros))
    write_atomic(work / f"{name}.abc", "".join(["strash; backup\n", *runs, "restore; map\n"]))
    write_atomic(work / f"{name}.ys", (ELABORATION + _TO_ABC).format(core=core, name=name))
    run = tools.run("yosys", ["-s", f"{name}.ys"], cwd=work, log=work / f"{name}.log")
    found = [re.match(r"snl_(UNSAT|SAT|UNK) (-?\d+)", path.read_text()) for path in statuses if path.is_file()]
    answers = [Answer(match[1], int(match[2])) for match in found if match]
    if len(answers) < len(commands):
        raise tools.ToolFailed("yosys", run.returncode, "error: ABC gave no answer", work / f"{name}.log")
    return answers
