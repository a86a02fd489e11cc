"""Which checks the stop test is wired to."""

from .loops import Loops, Wiring


def probes(loops: Loops, sweep: int) -> list[Wiring]:
    """Copies of the lanes' wiring that together test all of H while the decisions turn by `sweep` steps.

    Without masks, the parent's checks hold at every angle if they hold at one, so those that depend on the others are
    left out: all but 82 of the 273 of the (273,191) code.
    """
    copies = [_ahead(loops, lane, hops) for hops in range(0, loops.steps, sweep) for lane in loops.lanes]
    if loops.is_masked or independent_share(loops) == 1:
        return copies
    pivots: dict[int, int] = {}
    return [copy for copy in copies if sum(_extends(pivots, _row(loops, copy, step)) for step in range(sweep))]


def independent_share(loops: Loops) -> float:
    """About what share of the copies `probes` keeps."""
    code = loops.code
    return 1 if loops.is_masked else min((code.n - code.k) / (len(loops.lanes) * loops.steps), 1)


def _ahead(loops: Loops, lane: Wiring, hops: int) -> Wiring:
    def earlier(steps: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted((step - hops) % loops.steps for step in steps))

    taps = tuple(loops.ahead(place, hops) for place in lane.taps)
    return Wiring(taps, lane.rows, earlier(lane.rests), {tap: earlier(steps) for tap, steps in lane.masks.items()})


def _row(loops: Loops, copy: Wiring, step: int) -> int:
    """A row of the parent as a number with one bit for each place."""
    places = (loops.ahead(place, step) for place in copy.taps)
    return sum(1 << loop * loops.steps + index for loop, index in places)


def _extends(pivots: dict[int, int], row: int) -> bool:
    """Whether the row is independent of those before it. If so, it joins them."""
    while row and row.bit_length() in pivots:
        row ^= pivots[row.bit_length()]
    if row:
        pivots[row.bit_length()] = row
    return bool(row)
