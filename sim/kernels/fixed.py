"""The fixed-point decoder, compiled: bit for bit what `golden.decode` gives, for any schedule.

A round is one whole iteration, and new frames enter between rounds. Where iterations overlap, the late part of one
runs ahead on a copy of the posteriors, so that a frame that stops there need not begin the next. For the frames that
go on, the next round lands those late messages again, each at its proper time among its own reads.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from treeldpc.common.integers import ceil_div
from treeldpc.golden import Decoded, Design
from treeldpc.golden.model import checked_inputs, magnitude_table
from treeldpc.golden.schedule import Action

from .lanes import (
    IDLE,
    Graph,
    Lanes,
    assign,
    blank_result,
    check_state,
    graph_of,
    idle_lanes,
    inlined,
    kernel,
    magnitude,
    retire,
    satisfied,
    two_smallest,
    write_signs,
)
from .simd import GROUP, copy_group, filled, lane_bits, load, load_groups, maximum, minimum, store, vectors, where

_LAND, _READ, _CHECK = int(Action.LAND), int(Action.READ), int(Action.CHECK)
_READ_AND_CHECK, _LAND_AGAIN, _COPY = range(len(Action), len(Action) + 3)


class _Table(NamedTuple):
    """The magnitude table, which rises by 0 or 1 from each entry to the next, by the rarer of those two.

    A value counts as itself up to `top`, plus `change` for each of `thresholds` that it reaches.
    """

    top: int
    change: int
    thresholds: np.ndarray


class _Program(NamedTuple):
    """One round. A row of `steps` is (action, time, whether it works on the copy, start, stop).

    The last two lie within `items`, which are checks or edges. No magnitude reaches `ceiling`.
    """

    steps: np.ndarray
    items: np.ndarray
    table: _Table
    ceiling: int
    llr_max: int
    period: int
    first_test: int
    last_test: int


class _State(NamedTuple):
    """`in_flight` holds an edge's value from READ to CHECK, and then the change of its message until LAND.

    `fresh` is 1 in the lanes of new frames. New frames wait in `arrivals`, GROUP columns of a lane together,
    because that takes fewer stores. `signs` has the lanes' decisions at the last test, in one word for each column.
    """

    posterior: np.ndarray
    ahead: np.ndarray
    messages: np.ndarray
    in_flight: np.ndarray
    fresh: np.ndarray
    arrivals: np.ndarray
    signs: np.ndarray


class FixedDecoder:
    """Decodes as `golden.decode(design, ...)` does. Keep one for many calls, and one for each thread."""

    def __init__(self, design: Design) -> None:
        code, arithmetic = design.code, design.arithmetic
        check_state(code, 2 * code.edges + 3 * code.n)
        largest = arithmetic.llr_max + int(code.column_degrees.max()) * arithmetic.message_max
        dtype = next(kind for kind in (np.int8, np.int16, np.int32) if largest < np.iinfo(kind).max)
        self.design = design
        self._graph = graph_of(code)
        self._program = _compile(design, int(np.iinfo(dtype).max))
        columns = GROUP * ceil_div(code.n, GROUP)
        rows = [vectors(count, dtype) for count in (columns, columns, code.edges, code.edges, 1)]
        arrivals = vectors(columns, np.int8).reshape(-1)
        self._state = _State(*rows, arrivals, np.zeros(code.n, np.int64))  # type: ignore[call-arg]

    def decode(
        self,
        llrs: ArrayLike,
        max_iterations: ArrayLike = 0,
        early_stop: ArrayLike = True,
        *,
        halt: np.ndarray | None = None,
    ) -> Decoded:
        """Decode rows of n integer LLRs. The limit (0 for the design's own) and the flag may differ by frame."""
        frames, limits, may_stop = checked_inputs(self.design, llrs, max_iterations, early_stop)
        inputs = np.ascontiguousarray(frames if frames.dtype == np.int8 else np.clip(frames, -127, 127), np.int8)
        result = blank_result(*inputs.shape)
        lanes = idle_lanes(self._state.fresh, halt)
        _run(self._graph, self._program, self._state, lanes, inputs, limits.astype(np.int64), may_stop, result)
        return result


def _compile(design: Design, ceiling: int) -> _Program:
    schedule = design.schedule
    start = schedule.start
    own = [(time - start, action, kind, items) for time, action, kind, items in _steps(design)]
    early = [step for step in own if step[:2] < (schedule.period, _READ)]
    late = own[len(early) :]
    again = [(time - schedule.period, _LAND, _LAND_AGAIN, edges) for time, _, kind, edges in late if kind == _LAND]
    parts = [(kind, time, False, items) for time, _, kind, items in sorted(again + early, key=lambda step: step[:2])]
    parts += [(_COPY, 0, True, np.zeros(0, np.uint32))] * bool(late)
    parts += [(kind, time, True, items) for time, _, kind, items in late]
    bounds = np.cumsum([0, *(len(part[3]) for part in parts)])
    steps = np.column_stack([np.array([part[:3] for part in parts], np.int64), bounds[:-1], bounds[1:]])
    times = (int(schedule.period), int(schedule.first_test) - start, schedule.tests[-1] - start)
    table, llr_max = _table(magnitude_table(design.arithmetic), ceiling), design.arithmetic.llr_max
    return _Program(steps, np.concatenate([part[3] for part in parts]), table, ceiling, llr_max, *times)


def _steps(design: Design) -> Iterator[tuple[int, int, int, np.ndarray]]:
    """One iteration as (time, action, kind of step, items). A check that reads all at once does so as it checks."""
    code, schedule = design.code, design.schedule
    staggered = np.zeros(code.m, bool)
    staggered[code.edge_rows[schedule.read != schedule.last_reads(code)[code.edge_rows]]] = True
    for (time, action), events in groupby(design.events, lambda event: (event.time, int(event.action))):
        edges = np.sort(np.concatenate([event.edges[:, 0] if action == _CHECK else event.edges for event in events]))
        checks = code.edge_rows[edges]
        parts = {action: edges[staggered[checks]] if action == _READ else edges}
        if action == _CHECK:
            parts = {_CHECK: checks[staggered[checks]], _READ_AND_CHECK: checks[~staggered[checks]]}
        for kind, items in parts.items():
            if len(items) or action == Action.TEST:
                yield time, action, kind, items.astype(np.uint32)


def _table(magnitudes: np.ndarray, ceiling: int) -> _Table:
    rises = np.diff(magnitudes).astype(bool)
    if len(rises) < ceiling and 2 * rises.sum() > len(rises):
        return _Table(len(rises), -1, np.flatnonzero(~rises) + 1)
    return _Table(0, 1, np.minimum(np.flatnonzero(rises) + 1, ceiling))


@inlined
def _arrive(frame: np.ndarray, lane: int, state: _State) -> None:
    stride, whole = GROUP * state.fresh.shape[1], len(frame) // GROUP
    for group in range(whole):
        copy_group(state.arrivals, group * stride + GROUP * lane, frame, group * GROUP)
    for rest in range(len(frame) - whole * GROUP):
        state.arrivals[whole * stride + GROUP * lane + rest] = frame[whole * GROUP + rest]


@inlined
def _refill(lanes: Lanes, inputs: np.ndarray, taken: int, state: _State) -> tuple[int, int]:
    taken, busy = assign(lanes, taken, len(inputs))
    for lane in range(len(lanes.age)):
        if not lanes.age[lane]:
            _arrive(inputs[lanes.frame[lane]], lane, state)
    return taken, busy


@inlined
def _begin(program: _Program, state: _State, lanes: Lanes) -> None:
    """Prepare a round, in which the frames that have just arrived take their lanes."""
    for lane in range(len(lanes.age)):
        state.fresh[0, lane] = lanes.age[lane] == 0
    new, posterior = load(state.fresh, 0) > 0, state.posterior
    for group in range(len(posterior) // GROUP if lane_bits(new) else 0):
        row = group * GROUP
        for llr in load_groups(posterior, state.arrivals, row * len(lanes.age)):
            limited = minimum(maximum(llr, -program.llr_max), program.llr_max)
            store(posterior, row, where(new, limited, load(posterior, row)))
            row += 1


@inlined
def _read(graph: Graph, state: _State, posterior: np.ndarray, edges: np.ndarray) -> None:
    has_message = load(state.fresh, 0) == 0
    for edge in edges:
        store(state.in_flight, edge, _inputs(graph, state, posterior, edge, has_message, True)[0])


@inlined
def _land(graph: Graph, state: _State, posterior: np.ndarray, edges: np.ndarray, again: bool) -> None:
    begun = load(state.fresh, 0) == 0
    for edge in edges:
        column, change = graph.columns[edge], load(state.in_flight, edge)
        store(posterior, column, load(posterior, column) + (where(begun, change, 0) if again else change))


@inlined
def _counted(table: _Table, smallest: Any, second: Any) -> tuple[Any, Any]:
    first_count, second_count = minimum(smallest, table.top), minimum(second, table.top)
    for threshold in table.thresholds:
        first_count = where(smallest >= threshold, first_count + table.change, first_count)
        second_count = where(second >= threshold, second_count + table.change, second_count)
    return first_count, second_count


@inlined
def _signed(value: Any, sign: Any) -> Any:
    return where(sign < 0, 0 - value, value)


@inlined
def _inputs(
    graph: Graph, state: _State, posterior: np.ndarray, edge: int, has_message: Any, reads: bool
) -> tuple[Any, Any]:
    """An edge's value and its old message."""
    old = where(has_message, load(state.messages, edge), 0)
    return load(posterior, graph.columns[edge]) - old if reads else load(state.in_flight, edge), old


@inlined
def _check(
    graph: Graph, program: _Program, state: _State, posterior: np.ndarray, checks: np.ndarray, reads: bool
) -> None:
    has_message = load(state.fresh, 0) == 0
    for check in checks:
        start, stop = np.uint64(graph.row_starts[check]), np.uint64(graph.row_starts[check + np.uint32(1)])
        # The table never falls, so it can be applied after the minimum: twice a check, not once an edge.
        smallest = second = filled(posterior, program.ceiling)
        signs = filled(posterior, 0)
        for edge in range(start, stop):
            value, _ = _inputs(graph, state, posterior, edge, has_message, reads)
            smallest, second = two_smallest(smallest, second, magnitude(value))
            signs = signs ^ value
        usual, for_smallest = _counted(program.table, smallest, second)
        usual, for_smallest = _signed(usual, signs), _signed(for_smallest, signs)
        for edge in range(start, stop):
            value, old = _inputs(graph, state, posterior, edge, has_message, reads)
            new = _signed(where(magnitude(value) == smallest, for_smallest, usual), value)
            store(state.in_flight, edge, new - old)
            store(state.messages, edge, new)


@inlined
def _test(
    graph: Graph,
    program: _Program,
    state: _State,
    posterior: np.ndarray,
    lanes: Lanes,
    time: int,
    limits: np.ndarray,
    may_stop: np.ndarray,
    result: Decoded,
) -> None:
    tested = at_limit = 0
    for lane in range(len(lanes.frame)):
        frame, earlier = lanes.frame[lane], lanes.age[lane]
        if frame != IDLE and time + earlier * program.period >= program.first_test:
            last = time == program.last_test and earlier + 1 == limits[frame]
            at_limit |= int(last) << lane
            tested |= int(last or may_stop[frame]) << lane
    if not tested:
        return
    converged = satisfied(graph, posterior, state.signs, tested)
    for lane in range(len(lanes.frame)):
        if (converged | at_limit) >> lane & 1:
            frame = retire(lanes, lane, lanes.age[lane] + 1, converged >> lane & 1, result)
            write_signs(state.signs, lane, result.bits[frame])


@kernel
def _run(
    graph: Graph,
    program: _Program,
    state: _State,
    lanes: Lanes,
    inputs: np.ndarray,
    limits: np.ndarray,
    may_stop: np.ndarray,
    result: Decoded,
) -> None:
    taken, busy = _refill(lanes, inputs, 0, state)
    while busy:
        _begin(program, state, lanes)
        for step in program.steps:
            action, time, items = step[0], step[1], program.items[step[3] : step[4]]
            posterior = state.ahead if step[2] else state.posterior
            if action == _READ_AND_CHECK:
                _check(graph, program, state, posterior, items, True)
            elif action == _LAND:
                _land(graph, state, posterior, items, False)
            elif action == _LAND_AGAIN:
                _land(graph, state, posterior, items, True)
            elif action == _READ:
                _read(graph, state, posterior, items)
            elif action == _CHECK:
                _check(graph, program, state, posterior, items, False)
            elif action == _COPY:
                for column in range(len(posterior)):
                    store(posterior, column, load(state.posterior, column))
            else:
                _test(graph, program, state, posterior, lanes, time, limits, may_stop, result)
        taken, busy = _refill(lanes, inputs, taken, state)
