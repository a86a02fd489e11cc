"""Counts from the error-rate tester in a flashed or virtual board."""

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager

import numpy as np

from treeldpc.golden import Design

from .simulation import point_seed
from .sources import Source
from .tally import Stop, Tally


@contextmanager
def board_source(port: str, design: Design, seed: int) -> Iterator[Source]:
    """The tester cannot start in mid-stream, so a resumed point goes on with a stream of its own."""
    from treeldpc.boards import Instrument

    def counts(level: float, tally: Tally, stop: Stop) -> Generator[Tally, None, None]:
        run = board.run_tester(
            level,
            seed=int(point_seed(seed, level, tally.frames).generate_state(1, np.uint64)[0]),
            max_frames=stop.frames - tally.frames,
            frame_errors=int(min(stop.frame_errors - tally.frame_errors, stop.frames - tally.frames)),
        )
        with closing(run):  # type: ignore[type-var]
            for new in run:
                yield tally + Tally(new.frames, new.frame_errors, new.undetected_errors, new.bit_errors, new.iterations)

    with Instrument(port, design) as board:
        yield counts
