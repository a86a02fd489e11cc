"""What the tester takes of a device, before any tool has run."""

import numpy as np

from treeldpc.codes import Code
from treeldpc.families import FAMILIES
from treeldpc.golden.tester import DRAW_BITS, LIMIT_BITS, source_code
from treeldpc.hdl.blueprint import Blueprint
from treeldpc.hdl.cost.blocks import memory_cost
from treeldpc.hdl.cost.logic import fitted, part_cost
from treeldpc.hdl.cost.resources import Resources
from treeldpc.hdl.encoder.polynomial import division_cost
from treeldpc.hdl.encoder.sizing import sized
from treeldpc.hdl.encoder.task import Task
from treeldpc.hdl.stage.cost import queue_cost
from treeldpc.hdl.tester.limits import SLICE_BITS, Sizes, kept_failures


def tester_resources(blueprint: Blueprint, family: str) -> Resources:
    """What a tester adds to the core and the link. Raises BadInput if the design cannot have one."""
    code, beat, bits = source_code(blueprint.design.code), blueprint.shape.beat, blueprint.design.arithmetic.llr_bits
    sizes = Sizes.of(blueprint)
    slots, idle = kept_failures(code.n), beat - sizes.samplers  # a lane without a sampler of its own is only registers
    parts = [
        part_cost(family, "tester_control"),
        part_cost(family, "tester_sampler", bits=bits) * sizes.samplers,
        part_cost(family, "tester_idle_lane", bits=bits) * idle,
        memory_cost(family, 2**bits, DRAW_BITS) * sizes.samplers,
        _queue_cost(family, sizes.llr_queue, beat * bits + 1),
        _queue_cost(family, sizes.sent_queue, beat),
        memory_cost(family, slots << max(1, (blueprint.output_beats - 1).bit_length()), beat),
        memory_cost(family, slots, LIMIT_BITS + 8),
        _encoder_cost(family, code, beat, sizes),
    ]
    return sum(parts, Resources())


def _queue_cost(family: str, depth: int, width: int) -> Resources:
    if depth <= (in_luts := FAMILIES[family].fabric.lut_queue_depth):
        return Resources(_luts(family, "queue", depth * width), width)
    if in_luts:
        return queue_cost(family, depth, width)
    return sum(
        (memory_cost(family, depth, min(SLICE_BITS, left)) for left in range(width, 0, -SLICE_BITS)), Resources()
    )


def _encoder_cost(family: str, code: Code, beat: int, sizes: Sizes) -> Resources:
    if not sizes.encoder:
        return division_cost(family, code, beat // sizes.encoder_interval)
    runs = 1 + int(np.count_nonzero(np.diff(code.info_positions) > 1))
    picking = part_cost(family, "tester_encoder", beat=beat, choices=beat * min(runs - 1, beat, code.n // beat))
    return picking + sized(Task((code,)), sizes.encoder, family).resources


def _luts(family: str, kind: str, bits: int) -> int:
    return int(bits // fitted(family, "tester_bits_a_lut", kind))
