"""When frames are sent: bursts, gaps in the input, back-pressure and resets."""

from collections import deque
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from .pace import patience
from .script import CERTAIN, Burst, Frame, Pauses

_RECENT = 8


def bursts(frames: Iterator[Frame], rng: np.random.Generator) -> Iterator[Burst]:
    """Group the frames. The first bursts are short and take the patterns in turn, so that a short run meets all."""
    recent: deque[Frame] = deque(maxlen=_RECENT)
    for index in count():
        group = list(islice(frames, 4 if index < 6 else int(rng.integers(1, 25))))
        if not group:
            return
        recent.extend(group)
        quickest = min(recent, key=lambda frame: frame.clocks)
        yield _burst(group, _doomed(recent, rng) if index % 3 == 1 else [], quickest, index, rng)
        if index % 3 == 2:  # a reset soon after the start of a frame that has the core to itself
            yield _burst([], [quickest], quickest, index, rng)


def _doomed(recent: deque[Frame], rng: np.random.Generator) -> list[Frame]:
    return [recent[index] for index in rng.integers(len(recent), size=rng.integers(1, _RECENT))]


def _burst(frames: list[Frame], doomed: list[Frame], typical: Frame, index: int, rng: np.random.Generator) -> Burst:
    beats = len(typical.options)
    patterns = [
        Pauses(),
        _pauses(run=2, pause=2),
        _pauses(run=beats / 2 + 1, pause=2 * typical.clocks),  # long enough to fill or to empty the whole core
        _pauses(run=1, pause=4),
        _pauses(run=12, pause=1),
    ]
    gaps, stalls = (index % 5, 2 * index % 5) if index < 5 else rng.choice(5, 2, p=[0.35, 0.2, 0.15, 0.1, 0.2])
    if gaps == 2:  # the input's pauses run on while the core is busy, so give each frame a fair chance to pass
        patterns.append(_pauses(run=2 * beats, pause=typical.clocks))
        gaps = -1
    return Burst(
        frames=frames,
        gaps=patterns[gaps],
        stalls=patterns[stalls],
        ready_waits=index % 7 == 3,
        noise=int(rng.integers(1, 2**63)),
        patience=patience(max(frame.clocks for frame in frames + doomed)),
        doomed=doomed,
        reset_delay=int(rng.integers(rng.choice([beats + 1, typical.clocks, 2 * typical.clocks]))),
    )


def _pauses(run: float, pause: float) -> Pauses:
    """Runs and pauses of these mean lengths, in clocks."""
    return Pauses(max(1, int(CERTAIN / run)), max(1, int(CERTAIN / pause)))
