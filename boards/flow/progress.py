"""How far a running nextpnr is, read from its log."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from treeldpc.common.processes import last_words

_TAIL_LINES = 20
_LEAST_SHARE = 0.05  # any less of the work says too little about the rest
_PLACING_ROUNDS = 16
_REFINING_ROUNDS = 27
_LEAST_ARCS = 100  # that a batch is taken to have routed, since one may rip up more than it routes
_BATCH = r"^Info: +(\d+) \|.*\| *(\d+)\| +([\d.]+) +[\d.]+\|$"  # arcs routed, arcs left, the batch's seconds


@dataclass(frozen=True)
class _Phase:
    """`start` and `end` are shares of a usual run's time. `done` says, from a `line`'s numbers, how far it is."""

    name: str
    start: float
    end: float
    line: str
    done: Callable[..., float]


_PHASES = (
    _Phase("placing", 0.03, 0.16, r"at iteration #(\d+), type", lambda rounds: rounds / _PLACING_ROUNDS),
    _Phase("refining", 0.16, 0.8, r"at iteration #(\d+): temp", lambda rounds: (rounds - 1) / _REFINING_ROUNDS),
    _Phase("routing", 0.8, 1, _BATCH, lambda arcs, left, _: arcs / max(arcs + left, 1)),
)


class Forecast:
    """The phase of the run that writes `log`, and the time that is left if it keeps its pace so far."""

    def __init__(self, log: Path, clock: Callable[[], float] = time.monotonic) -> None:
        self._log, self._clock, self._started = log, clock, clock()
        self._phase, self._share = _PHASES[0], 0.0
        self._whole_seconds: float | None = None

    def poll(self) -> tuple[str, float | None]:
        """The phase's name, and the seconds left, or None while it is too early to say."""
        elapsed, tail = self._clock() - self._started, last_words(self._log, _TAIL_LINES)
        for phase in _PHASES:
            if found := [*re.finditer(phase.line, tail, re.MULTILINE)]:
                done = min(phase.done(*map(float, found[-1].groups())), 1)
                share = phase.start + done * (phase.end - phase.start)
                if share > self._share:
                    self._phase, self._share = phase, share
                    self._whole_seconds = elapsed / share if share >= _LEAST_SHARE else None
        if self._whole_seconds is None:
            return self._phase.name, None
        later_phases = self._whole_seconds * (1 - self._phase.end)
        return self._phase.name, max(self._whole_seconds - elapsed, later_phases, _routing_left(tail))

    @property
    def whole_seconds(self) -> float:
        """How long the whole run should take, as of the last poll; 0 while it is too early to say."""
        return self._whole_seconds or 0


def _routing_left(tail: str) -> float:
    """Seconds at the pace of the router's last batch. The last arcs of a crowded design are by far the slowest."""
    batches = re.findall(_BATCH, tail, re.MULTILINE)[-2:]
    if len(batches) < 2:
        return 0
    (_, before, _), (_, left, seconds) = (map(float, batch) for batch in batches)
    return left * seconds / max(before - left, _LEAST_ARCS)


def outlook(running: list[Forecast], waiting: int) -> str:
    """A few words on runs that go side by side, with `waiting` more to follow in their places."""
    if not running:
        return ""
    phases, seconds = zip(*(forecast.poll() for forecast in running), strict=True)
    words = " and ".join(dict.fromkeys(phases))
    if None not in seconds:
        left = max(seconds) + waiting / len(running) * max(forecast.whole_seconds for forecast in running)
        words += f", about {left / 60:.0f} min left" if left >= 90 else f", about {max(round(left, -1), 10):.0f} s left"
    return f"({words})"
