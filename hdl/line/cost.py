"""What the deadline's stage adds to the cost of a core."""

from dataclasses import replace

from ..cost.blocks import delay_line_cost, ram_cost
from ..cost.logic import logic_cost, part_cost
from ..cost.resources import Estimate, Resources
from ..flip.cost import with_front_end
from ..flip.stage import FlipStage
from ..lib.words import REQUEST, STAMP_BITS, STATUS
from ..sizing.memories import power_of_two
from ..stage.cost import counters_cost, elastic_queue_cost, queue_cost
from .gateware.dispatcher import arrival, ticket
from .gateware.merge import TIMED
from .sizes import QUEUE_LATENCY, READ_LATENCY, LineStage


def estimate(stage: LineStage, inner: Estimate, family: str) -> Estimate:
    """The whole core. `inner` is the min-sum core alone, whose cycle model it keeps."""
    own = _dispatcher(stage, family) + _merge(stage, family)
    whole = replace(inner, resources=inner.resources + own)
    if isinstance(stage.front, FlipStage):
        whole = with_front_end(stage.front, whole, family)
    return replace(whole, frames_in_flight=stage.frames, cycles_per_frame=stage.line.clocks_per_frame)


def _timed_queue(family: str, stage: LineStage, width: int) -> Resources:
    depth = power_of_two(stage.frames)
    if stage.has_slow_queues:
        timing = logic_cost(family, 2 * STAMP_BITS, QUEUE_LATENCY, 2 * STAMP_BITS + QUEUE_LATENCY)
        return ram_cost(family, depth, width) + counters_cost(family, depth, 3) + timing
    return queue_cost(family, depth, width) + logic_cost(family, 3 * STAMP_BITS, width, 2 * width)


def _dispatcher(stage: LineStage, family: str) -> Resources:
    """With the pacing of the input."""
    front, bits = stage.front, stage.front.arithmetic.channel_bits
    word, piece = front.shape.beat * bits, front.shape.inner_beat * bits + REQUEST.size + 1
    chosen, selecting = word if front.pieces > 1 else 0, piece * front.selection_stages
    logic = part_cost(family, "stage_store", chosen=chosen, pieces=front.pieces, word=2 * word, selecting=selecting)
    counters = counters_cost(family, stage.depth, 3) + counters_cost(family, stage.line.latency_clocks, 2)
    queues = _timed_queue(family, stage, arrival(stage).size) + elastic_queue_cost(family, piece, front.fetch_latency)
    memories = ram_cost(family, stage.depth, word) + delay_line_cost(family, REQUEST.size, front.verdict_time - 1)
    return logic + part_cost(family, "line_limits") + counters + queues + memories


def _merge(stage: LineStage, family: str) -> Resources:
    beat = stage.front.shape.beat
    logic = part_cost(family, "stage_merge", beat=beat, pieces=stage.front.pieces)
    counters = counters_cost(family, stage.depth, 2) + counters_cost(family, stage.words, 2)
    queues = _timed_queue(family, stage, ticket(stage).size) + elastic_queue_cost(
        family, beat + TIMED.size, READ_LATENCY
    )
    late = ram_cost(family, stage.slots * power_of_two(stage.words), beat) + ram_cost(family, stage.slots, STATUS.size)
    return logic + counters + queues + ram_cost(family, stage.depth, beat) + late
