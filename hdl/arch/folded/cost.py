"""What a folded decoder costs and how fast it is, without scheduling it. The constants are fitted to real runs."""

import math

import numpy as np

from treeldpc.codes import Code
from treeldpc.families import FAMILIES
from treeldpc.golden import Arithmetic
from treeldpc.hdl.blueprint import Shape
from treeldpc.hdl.cost.blocks import (
    block_ram_cost,
    delay_line_cost,
    frame_queue_cost,
    logic_cost,
    memory_cost,
    port_cost,
    port_cycles,
)
from treeldpc.hdl.cost.resources import Estimate, Resources
from treeldpc.hdl.sizing.memories import RAM_LATENCY, page_depths
from treeldpc.hdl.sizing.numbers import thresholds

from .pipeline import REUSE, Pipeline
from .scheduler import busy_clocks, choose_pipeline
from .sizes import PLANES, SLOTS, Sizes, frame_overhead, is_buffered, page_rows, paged_latency
from .waksman import switches

_PERIOD_MARGIN = 1.05  # memories are counted for a period this much longer than the expected one


def estimate(code: Code, arithmetic: Arithmetic, shape: Shape, family: str) -> Estimate:
    """The whole core."""
    lanes = shape.lanes
    sizes, pipeline = Sizes.of(code, arithmetic, lanes), choose_pipeline(code, lanes)
    period = expected_period(code, pipeline)

    total = (_bank(family, sizes) + _lane(family, sizes, pipeline)) * lanes
    total += _networks(family, sizes, pipeline) + _delay_lines(family, sizes, pipeline)
    for width in (sum(sizes.instruction.values()), lanes * arithmetic.message_bits):
        total += _paged(family, math.ceil(period * _PERIOD_MARGIN), width)
    total += logic_cost(family, 25 + 7 * period.bit_length() + 4 * sizes.address_bits, 45 + 3 * sizes.address_bits, 130)
    total += frame_queue_cost(family, SLOTS, sizes.words, lanes)
    if is_buffered(shape):
        total += frame_queue_cost(family, SLOTS, sizes.words, lanes * arithmetic.llr_bits)
    total += port_cost(family, code.n, arithmetic, shape.beat, lanes, lanes)

    # The more of an iteration is in flight at once, the less each check gains from those before it.
    iterations = 1.5 + pipeline.lag / period
    cycles = (iterations + 1) * period + frame_overhead(sizes, pipeline, period)
    return Estimate(total, max(cycles, port_cycles(code.n, shape.beat, lanes, lanes)), min(1.0, (8 / lanes) ** 0.3))


def expected_period(code: Code, pipeline: Pipeline) -> int:
    """The clocks of an iteration: what the busiest lane, bank or column needs, and a little for conflicts."""
    lanes, degrees = pipeline.lanes, code.column_degrees
    checks = np.count_nonzero(code.row_degrees)
    lane = busy_clocks(code, pipeline) / checks * math.ceil(checks / lanes)
    bank = np.bincount(np.arange(code.n) % lanes, degrees).max()
    conflicts = (0.025 * max(lane, bank) + code.edges / checks) * (1 - 1 / lanes)
    crowded = max(1.15 * REUSE * degrees.max(), 2 * REUSE * code.edges / np.count_nonzero(degrees))
    return math.ceil(max(max(lane, bank) + conflicts, crowded, pipeline.lag))


def _adder(family: str, bits: int) -> int:
    return bits + FAMILIES[family].fabric.carry_entry


def _bank(family: str, sizes: Sizes) -> Resources:
    bits, address = sizes.posterior_bits, sizes.address_bits
    addend = max(sizes.arithmetic.llr_bits, sizes.arithmetic.message_bits + 1)
    luts = _adder(family, bits) + 2 * address + addend + 7 + (bits - sizes.clamped_bits)
    lone = 2 * bits + PLANES + address + 1
    cost = logic_cost(family, luts, lone, lone + address + addend + 1)
    return cost + block_ram_cost(family, sizes.words + 1, bits) + block_ram_cost(family, sizes.words + 1, bits + PLANES)


def _lane(family: str, sizes: Sizes, pipeline: Pipeline) -> Resources:
    bits, value = sizes.arithmetic.message_bits, sizes.clamped_bits + 1
    table_bits = min(value, (thresholds(sizes.arithmetic)[-1] - 1).bit_length() + 1)
    table = (bits - 1) * (1 + 0.5 * 2 ** (table_bits - 4))
    pointers = 2 * (pipeline.results.bit_length() - 1)
    luts = _adder(family, value) + _adder(family, bits + 1) + table + 12 * (bits - 1) + pointers
    cost = logic_cost(family, luts, 1, value + 5 * bits + pointers)
    return cost + memory_cost(family, pipeline.results, 2 * bits - 1)


def _networks(family: str, sizes: Sizes, pipeline: Pipeline) -> Resources:
    """The three networks, and the registers in which their settings and the other flags wait."""
    lanes, stages, change = sizes.lanes, pipeline.crossing, sizes.arithmetic.message_bits + 1
    width, count = sizes.clamped_bits + change + 1, len(switches(lanes))
    flags = 4 * stages + 14
    waiting = count * (3 * stages + 2) + lanes * (flags + 3 * (change - 1) + max(stages - 2, 0) * sizes.address_bits)
    return logic_cost(family, 2 * count * width + 2.4 * lanes, waiting, waiting + lanes * (stages * width - change + 2))


def _delay_lines(family: str, sizes: Sizes, pipeline: Pipeline) -> Resources:
    notes = sizes.lanes * (2 * sizes.arithmetic.message_bits + 1)
    route = delay_line_cost(family, sum(sizes.route.values()), pipeline.route_delay, block=True)
    return route + delay_line_cost(family, notes, pipeline.notes_delay, block=True)


def _paged(family: str, depth: int, width: int) -> Resources:
    pages = page_depths(depth, page_rows(width))
    merged = width * (paged_latency(depth) - RAM_LATENCY)
    registers = len(pages) * width
    total = logic_cost(family, merged * math.ceil((len(pages) - 1) * 2 / 3), registers, registers + merged)
    return sum((block_ram_cost(family, page, width) for page in pages), total)
