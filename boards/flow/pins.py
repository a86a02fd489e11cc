"""Trying a board file's pins on an almost empty design, so that a mistake shows in seconds and names its key."""

import re
from pathlib import Path

from treeldpc.common import tools
from treeldpc.common.errors import BadInput
from treeldpc.families.family import PllSetting

from ..catalog import Board
from .toolchain import DEFAULT_SEED, NoFit, goal_mhz, route, synthesise
from .top import BOARD_MODULE, board_verilog, constraints

_STAND_IN = b"""\
module stand_in(input clk, input rst, input core_clk, input uart_rx, output reg uart_tx, output reg [3:0] leds);
  always @(posedge clk) leds <= {leds, uart_rx ^ rst};
  always @(posedge core_clk) uart_tx <= !uart_tx;
endmodule
"""


def check_pins(work: Path, board: Board, setting: PllSetting) -> None:
    """Raise BadInput if nextpnr cannot place the board's pins and PLL."""
    sources = {"link.v": _STAND_IN, "board.v": board_verilog(board, "stand_in", setting).encode()}
    netlist = synthesise(work, board, sources, BOARD_MODULE, constraints(board, goal_mhz(board)))
    try:
        route(netlist, DEFAULT_SEED)
    except (tools.ToolFailed, NoFit) as error:
        failure = error.__cause__ or error
        said = re.search(r"^ERROR: (.*)", getattr(failure, "output", ""), re.MULTILINE)
        if not said:
            raise
        keys = " or ".join(f"`{key}`" for key in _suspects(board, said[1]))
        raise BadInput(f"the file of board {board.name} has a mistake in {keys}; nextpnr says: {said[1]}") from error


def _suspects(board: Board, error: str) -> list[str]:
    if "PLL" in error:
        return ["pins.clock", "pll_on_pad"]
    quoted = {name.partition("$")[0] for name in re.findall(r"'(.*?)'", error)}
    pins = board.wiring.pins.items()
    return [key for key, pin in pins if quoted & {pin.port, pin.site}] or ["pins"]
