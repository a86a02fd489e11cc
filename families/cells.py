"""nextpnr's routed netlist as Verilog that a virtual board can run.

Each cell becomes a plain statement, as Verilator is slow to elaborate tens of thousands of instances.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from treeldpc.common.errors import CheckFailed

from .family import BOARD_MODULE

LOW, HIGH = "1'b0", "1'b1"
PLL_CLOCK, PLL_LOCK = "treeldpc__virtual.core_clk", "treeldpc__virtual.locked"


class Cell:
    """A cell of nextpnr's JSON. Its methods name pins, and give Verilog."""

    def __init__(self, number: int, content: Mapping[str, Any]) -> None:
        self.name, self.kind = f"cell{number}", content["type"]
        self._parameters, self._connections = content["parameters"], content["connections"]

    def text(self, parameter: str, default: str = "") -> str:
        """A parameter that is a word."""
        return self._parameters.get(parameter, default).strip()

    def number(self, parameter: str, default: int = 0) -> int:
        """A parameter that is a row of bits. An undefined bit is 0, as in the bitstream."""
        return int(self.text(parameter, f"{default:b}").replace("x", "0"), 2)

    def net(self, pin: str, unconnected: str = "") -> str:
        """The net on a pin."""
        bits = self._connections.get(pin)
        return f"n{bits[0]}" if bits else unconnected

    def drive(self, pin: str, value: str) -> str:
        """An output is this expression."""
        return f"assign {self.net(pin)} = {value};" if self.net(pin) else ""

    def table(self, content: int, pins: Iterable[str]) -> str:
        """The value of a LUT, whose `pins` are given lowest first. One that is not connected floats high."""
        index = [self.net(pin, HIGH) for pin in pins]
        return f"1'({2 ** len(index)}'d{content % 2**2 ** len(index)} >> {joined(index)})"

    def flip_flop(self, clock: str, data: str, enable: str, reset: str, value: int, is_async: bool) -> str:
        """The register of pin Q. It starts at the `value` that it is reset to."""
        edges = f"posedge {clock}" + (f" or posedge {reset}" if is_async and reset != LOW else "")
        state = self.name
        return (
            f"reg {state} = {value}; {self.drive('Q', state)}\n"
            f"always @({edges}) if ({reset}) {state} <= {value}; else if ({enable}) {state} <= {data};"
        )

    def block_ram(self, content: Sequence[int], parameters: Mapping[str, int], inputs: Mapping[str, str]) -> str:
        """A `treeldpc__block_ram` with these bytes in it, whose output is the vector `name`."""
        packed = sum(byte << 9 * index for index, byte in enumerate(content))
        settings = [f".CONTENT(18432'h{packed:x})", *(f".{name}({value})" for name, value in parameters.items())]
        pins = [f".q({self.name})", *(f".{pin}({value})" for pin, value in inputs.items())]
        return (
            f"wire [35:0] {self.name};\ntreeldpc__block_ram #({', '.join(settings)}) u_{self.name} ({', '.join(pins)});"
        )


Model = Callable[[Cell], Iterable[str]]
"""The statements that do what a cell does."""


def joined(bits: Iterable[str]) -> str:
    """A vector of bits that are given lowest first."""
    return "{" + ", ".join(reversed([*bits])) + "}"


def netlist_verilog(path: Path, models: Mapping[str, Model]) -> str:
    """Module `BOARD_MODULE`, from the JSON that nextpnr wrote and a model of each kind of cell."""
    (module,) = json.loads(path.read_bytes())["modules"].values()
    named = module["netnames"] | module["ports"]  # nextpnr lists no ports for a design that it has read back
    ports = {name: f"n{named[name]['bits'][0]}" for name in ("clk", "uart_rx", "uart_tx")}
    nets = {bit for cell in module["cells"].values() for bits in cell["connections"].values() for bit in bits}
    lines = [
        f"module {BOARD_MODULE} (input clk, input uart_rx, output uart_tx);",
        *(f"wire n{bit};" for bit in sorted(nets)),
        "assign {clk} = clk, {uart_rx} = uart_rx, uart_tx = {uart_tx};".format(**ports),
    ]
    for number, content in enumerate(module["cells"].values()):
        if content["type"] not in models:
            raise CheckFailed(f"{path} cannot be simulated, as there is no model of its cell {content['type']}")
        lines += filter(None, models[content["type"]](Cell(number, content)))
    return "\n".join([*lines, "endmodule", (resources.files(__package__) / "block_ram.v").read_text()])
