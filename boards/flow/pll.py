"""The clocks that a board's PLL can make."""

from treeldpc.common.errors import BadInput
from treeldpc.families.family import PllSetting

from ..catalog import Board


def pll_settings(board: Board) -> list[PllSetting]:
    """One setting for each frequency, slowest first."""
    oscillator_mhz, (low, high) = board.oscillator_hz / 1e6, board.flow.pll.range_mhz
    settings: dict[float, PllSetting] = {}
    for setting in board.flow.pll.settings(oscillator_mhz):
        if low <= setting.mhz <= high:
            settings.setdefault(round(setting.mhz, 6), setting)
    return [settings[mhz] for mhz in sorted(settings)]


def fastest_setting(board: Board, limit_mhz: float) -> PllSetting | None:
    """The fastest clock that is not above the limit, if there is one."""
    return next((setting for setting in reversed(pll_settings(board)) if setting.mhz <= limit_mhz), None)


def check_clock(board: Board, mhz: float) -> None:
    """Raise BadInput if every clock that the PLL makes is faster than `mhz`."""
    if fastest_setting(board, mhz) is None:
        slowest = pll_settings(board)[0].mhz
        raise BadInput(f"the PLL of {board.name} makes no clock below {slowest:g} MHz; raise --clock from {mhz:g}")
