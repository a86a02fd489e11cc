"""The C model in a design's folder: a fixed interpreter, and the design's schedule as its program."""

import numpy as np
from numpy.typing import NDArray

from treeldpc.golden import Design
from treeldpc.golden.schedule import Action

from ..blueprint import Blueprint
from ..core.magnitudes import posterior_bits, thresholds
from .templates import filled

C_MODEL = ("model.c", "model.h")

_WHOLE_ROW, _LATE, _INDEX_SHIFT = 4, 8, 4  # as model.c has them
_NOT_IN_FIRST, _ENDS_ITERATION = 1, 2
_COLUMNS = 116

_Integers = NDArray[np.int64]


def c_model_files(blueprint: Blueprint) -> dict[str, str]:
    """File names and their text."""
    design, code, arithmetic = blueprint.design, blueprint.design.code, blueprint.design.arithmetic
    steps = thresholds(arithmetic)
    tables = {
        "magnitudes": np.searchsorted(steps, np.arange(steps[-1] + 1), side="right"),
        "row_starts": code.row_starts,
        "edge_columns": code.edge_columns,
        "program": _program(design),
    }
    if blueprint.output == "message":
        tables["message_columns"] = blueprint.output_columns
    values = {
        "TOP": blueprint.top,
        "MACRO": blueprint.top.upper(),
        "FINGERPRINT": blueprint.fingerprint,
        "N": code.n,
        "EDGES": code.edges,
        "BEAT": blueprint.shape.beat,
        "BEATS": blueprint.beats,
        "OUTPUT": blueprint.output,
        "OUTPUT_BITS": blueprint.output_bits,
        "OUTPUT_COLUMN": "message_columns[i]" if blueprint.output == "message" else "i",
        "LLR_SCALE": repr(arithmetic.llr_scale),
        "LLR_MAX": arithmetic.llr_max,
        "MESSAGE_MAX": arithmetic.message_max,
        "MAX_ITERATIONS": design.max_iterations,
        "VALUE": f"int{_type_bits(posterior_bits(code.column_degrees.max(), arithmetic))}_t",
        "TABLES": "\n".join(_table(name, numbers) for name, numbers in tables.items()),
    }
    return {name: filled(name, values) for name in C_MODEL}


def _program(design: Design) -> _Integers:
    """One period's instructions. By a schedule's rules, an iteration ends within two periods of its start."""
    code, schedule = design.code, design.schedule
    rows = np.flatnonzero(code.row_degrees)
    tests = np.array(schedule.tests)
    flags = _NOT_IN_FIRST * (tests < schedule.first_test) | _ENDS_ITERATION * (tests == tests[-1])
    parts = [
        (tests, flags << _INDEX_SHIFT | Action.TEST),
        (schedule.last_reads(code)[rows], rows << _INDEX_SHIFT | _WHOLE_ROW | Action.CHECK),
    ]
    for action, times in ((Action.READ, schedule.read), (Action.LAND, schedule.land)):
        row_times = times[code.row_starts[code.edge_rows]]
        uneven = np.zeros(code.m, bool)
        uneven[code.edge_rows[times != row_times]] = True
        whole, edges = rows[~uneven[rows]], np.flatnonzero(uneven[code.edge_rows])
        parts.append((times[code.row_starts[whole]], whole << _INDEX_SHIFT | _WHOLE_ROW | action))
        parts.append((times[edges], edges << _INDEX_SHIFT | action))
    times, instructions = (np.concatenate(column) for column in zip(*parts, strict=True))
    late, steps = np.divmod(times - schedule.start, schedule.period)
    return (instructions | _LATE * late)[np.lexsort((instructions % len(Action), steps))]


def _type_bits(bits: int) -> int:
    return next(size for size in (8, 16, 32) if bits <= size)


def _table(name: str, numbers: NDArray[np.integer]) -> str:
    largest = int(numbers.max(initial=0))
    count = _COLUMNS // (len(str(largest)) + 1)
    rows = (",".join(map(str, numbers[start : start + count].tolist())) for start in range(0, len(numbers), count))
    body = ",\n    ".join(rows)
    return f"static const uint{_type_bits(largest.bit_length())}_t {name}[] = {{\n    {body}\n}};\n"
