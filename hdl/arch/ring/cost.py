"""What a ring will cost, from its numbers."""

from collections import Counter
from functools import lru_cache

import numpy as np

from treeldpc.common.integers import ceil_div
from treeldpc.hdl.cost.blocks import block_ram_cost, delay_line_cost, memory_cost, port_cost, ram_cost, table_cost
from treeldpc.hdl.cost.logic import adder_luts, adder_overhead, clock_by_size, fitted, logic_cost, part_cost
from treeldpc.hdl.cost.nodes import node_costs
from treeldpc.hdl.cost.resources import Estimate, Resources, Widths
from treeldpc.hdl.sizing.memories import LOOKUP_LATENCY, decoder_outputs

from .cycle_model import cycle_model, typical_interval
from .layout.loops import segments
from .layout.probes import independent_share, sweep_rows
from .ring import QUEUE_DEPTH, Ring
from .timing.messages import MessageStore
from .timing.posteriors import Posteriors
from .timing.timetable import READ, Timetable

_QUICK_TAPS = 500  # every tap is a wire from a loop to a lane and back; 405 route in minutes, and 546 take over 40
_QUICK_PROBED = 10_000  # wires from all over the loops to the stop test; 4,641 route in minutes, and 16,900 stall
_RELUCTANCE = 4  # without a goal, a ring with a gap is worth its wires only if it is so many times as fast


def estimate(ring: Ring, family: str) -> Estimate:
    """The whole core."""
    timetable, loader, taps = ring.timetable, ring.loader, ring.timetable.loops.taps
    wired = taps + len(timetable.loops.wraps)
    total = _datapath(ring.posteriors, family) + loader.cost(family) + _results(ring, family)
    total += port_cost(family, timetable.loops.code.n, timetable.arithmetic, ring.beat, loader.width, ring.beat)
    clock = clock_by_size(family, "ring_clock", total) * node_costs(family, timetable.arithmetic).clock
    return Estimate(
        total,
        typical_interval(ring),
        min(clock, loader.clock_limit(family)),
        timetable.slots + 3,
        cycle_model=cycle_model(ring),
        preference=1 / _RELUCTANCE if timetable.loops.gap else 1,
        widths=Widths(loader.width, ring.beat, timetable.decision_bits),
        has_long_wires=wired > _QUICK_TAPS or wired * _probes_per_lane(timetable) > _QUICK_PROBED,
    )


@lru_cache(maxsize=16)  # rings of many beats share one
def _datapath(posteriors: Posteriors, family: str) -> Resources:
    timetable = posteriors.timetable
    stages = timetable.verdict_stage - timetable.pipeline.sweep
    address = timetable.steps.bit_length()
    sequencer = part_cost(family, "ring_sequencer", address=address, stages=stages, frames=timetable.turns)
    crossing = _crossing(posteriors, family) if timetable.loops.gap else Resources()
    return sequencer + crossing + _lanes(posteriors, family) + _loops(posteriors, family) + _test(posteriors, family)


def _lanes(posteriors: Posteriors, family: str) -> Resources:
    timetable = posteriors.timetable
    arithmetic, store, lanes = timetable.arithmetic, MessageStore.of(timetable), timetable.loops.lanes
    bits, overhead = arithmetic.message_bits, adder_overhead(family)
    widths, tapped = _tap_widths(posteriors), Counter(loop for lane in lanes for loop, _ in lane.taps)
    read = arithmetic.symbol_llrs * sum(widths[loop] * count for loop, count in tapped.items())
    clipped = sum(count for loop, count in tapped.items() if widths[loop] < posteriors.bits[loop])
    clips = sum(widths[loop] < posteriors.bits[loop] for loop, _ in timetable.loops.readers)
    taps = arithmetic.symbol_llrs * timetable.loops.taps
    waiting = read * timetable.pipeline.reach + taps * bits * (1 + timetable.check_latency)
    luts = read + taps * (overhead + adder_luts(family, bits + 1))
    luts += fitted(family, "ring_clipping", "luts", places=clips)
    luts -= fitted(family, "ring_clipping", "saved", taps=clipped, overhead=clipped * overhead)
    total = logic_cost(family, luts, waiting, waiting + read + taps * (bits + 1))
    for degree, count in Counter(len(lane.taps) for lane in lanes).items():
        check = node_costs(family, arithmetic).check(degree, timetable.pipeline.method, timetable.pipeline.hurried)
        total += (check + _store(store, degree, family)) * count

    wanted = [steps for lane in lanes for steps in (lane.rests, *lane.masks.values())]
    decoded, tabled = decoder_outputs(timetable.steps, wanted)
    masked = sum(len(lane.masks) for lane in lanes)
    waiting = (masked + sum(bool(lane.rests) for lane in lanes)) * (timetable.message_stage - READ)
    llrs = masked * arithmetic.symbol_llrs
    total += part_cost(
        family, "ring_masks", masked_bits=llrs * bits, masked_llrs=llrs, decoded=decoded, waiting=waiting
    )
    return total + table_cost(family, timetable.steps, tabled)


def _tap_widths(posteriors: Posteriors) -> list[int]:
    """Of each loop."""
    widths = {bits: posteriors.tap_bits(bits) for bits in set(posteriors.bits)}
    return [widths[bits] for bits in posteriors.bits]


def _crossing(posteriors: Posteriors, family: str) -> Resources:
    """The multiplexers that take the lanes and the stop test over a gap, and the signals that switch them."""
    timetable, widths = posteriors.timetable, _tap_widths(posteriors)
    loops, count = timetable.loops, timetable.arithmetic.symbol_llrs
    read = count * sum(widths[loop] for _, (loop, _) in loops.wraps)
    written = count * timetable.change_bits * sum(map(len, loops.readers.values()))
    probed = round(min(_probes_per_lane(timetable) * loops.taps, int(loops.lengths.sum())))
    switches = len({wrap.step for wrap in loops.wraps})
    waiting = switches * (timetable.message_stage + 1 - READ)
    tables = (table_cost(family, loops.steps, min(x, loops.steps)) for x in (switches, probed // loops.stride))
    return sum(
        tables, logic_cost(family, read + written + probed * timetable.decision_bits, waiting, waiting + written)
    )


def _store(store: MessageStore, degree: int, family: str) -> Resources:
    width, messages = store.width(degree), degree * store.message_bits
    if not store.in_ram(degree):
        return logic_cost(family, messages, width * (store.clocks - 1), width * store.clocks)
    waiting = width * (store.chain.rest + store.chain.passes)
    clearing = 0 if store.has_zero_word else messages
    luts = fitted(family, "ring_messages", "packing", bits=messages) if store.packed else clearing
    blocks = block_ram_cost(family, store.depth, width * store.chain.passes)
    return blocks + logic_cost(family, luts, waiting, waiting + luts)


def _loops(posteriors: Posteriors, family: str) -> Resources:
    timetable = posteriors.timetable
    count, change = timetable.arithmetic.symbol_llrs, timetable.arithmetic.message_bits + 1
    luts = bare = ffs = 0.0
    delays: Counter[tuple[int, int]] = Counter()
    for (width, terms, is_inlet, hops), alike in _stations(posteriors).items():
        delays[count * width, hops * timetable.turns - 1] += alike
        luts += alike * is_inlet * (fitted(family, "ring_inlet", "behind_adder", bits=width) if terms else width)
        bare += alike * width * (not terms and not is_inlet)
        ffs += alike * width
        if terms:
            adder = width + adder_overhead(family)
            luts += alike * (adder + (terms - 1) * adder_luts(family, change + 1))
            sums = (change + terms.bit_length() - 1) * timetable.pipeline.sum_stages
            bare += alike * (sums - change * (terms > 1))
            ffs += alike * (sums + max(terms - 2, 0) * change / 2)
    return logic_cost(family, luts, bare, ffs) * count + _delays(posteriors.in_ram, delays, family)


def _stations(posteriors: Posteriors) -> Counter[tuple[int, int, bool, int]]:
    """Counted by their width, the changes written back to them, whether they are inlets, and their segments' hops."""
    loops, bits = posteriors.timetable.loops, posteriors.bits
    if posteriors.inlets.clocks == 1:  # every place is one, and they may be many
        kinds: Counter[tuple[int, int, bool, int]] = Counter()
        for width, length in zip(bits, loops.lengths.tolist(), strict=True):
            kinds[width, 0, True, 1] += length
        written = Counter((bits[loop], len(readers), True, 1) for (loop, _), readers in loops.readers.items())
        return kinds - Counter((bits[loop], 0, True, 1) for loop, _ in loops.readers) + written
    inlets, write_backs = set(posteriors.inlets.places), posteriors.timetable.write_backs
    parts = segments(loops, posteriors.stations)
    return Counter((bits[place[0]], len(write_backs.get(place, ())), place in inlets, hops) for place, _, hops in parts)


def _delays(in_ram: bool, delays: Counter[tuple[int, int]], family: str) -> Resources:
    """Delay segments, counted by their width and their clocks."""
    total = Resources()
    for (width, clocks), count in delays.items():
        bits = width * clocks
        total += (delay_line_cost(family, width, clocks) if in_ram else logic_cost(family, 0, bits, bits)) * count
    return total


def _test(posteriors: Posteriors, family: str) -> Resources:
    """The snapshot, the stop test and, with interleaved frames, those that have stopped."""
    timetable = posteriors.timetable
    loops, size, nodes = timetable.loops, timetable.decision_bits, node_costs(family, timetable.arithmetic)
    share = _probes_per_lane(timetable)
    probes, probed = share * len(loops.lanes), share * loops.taps
    masks = share * sum(len(lane.masks) + bool(lane.rests) for lane in loops.lanes)
    total = part_cost(family, "ring_probes", checks=probes, masked_bits=masks * size, masks=masks)
    total += nodes.syndrome_check(probed, probes, timetable.pipeline.parity_stages)
    if nodes.decides:
        total += _decisions(posteriors, probed, family)
    places = int(loops.lengths.sum()) * size
    if timetable.turns > 1:
        waiting = places * (1 + timetable.verdict_stage - timetable.decision_stage)
        backlog = part_cost(family, "ring_stopped_frames", decisions=places, waiting=waiting)
        return total + backlog + ram_cost(family, timetable.slots, places + 20)
    changed = places if posteriors.inlets.clocks == 1 else len(posteriors.changed)
    copied = min(changed + round(probed), places // size)
    hops = round(places / size / copied)
    return (
        total
        + logic_cost(family, copied, 0, copied) * size
        + _delays(posteriors.in_ram, Counter({(size, hops - 1): copied}), family)
    )


def _probes_per_lane(timetable: Timetable) -> float:
    """About how many copies of each lane's wiring the stop test has."""
    loops = timetable.loops
    copies = ceil_div(loops.symmetry.order, sweep_rows(loops, timetable.pipeline.sweep))
    return independent_share(loops, timetable.arithmetic.field) * copies


def _decisions(posteriors: Posteriors, probed: float, family: str) -> Resources:
    """Over GF(p): the logic that decides a symbol, and the loops in which the symbols travel."""
    timetable, changed = posteriors.timetable, posteriors.changed
    deciders = Counter(posteriors.bits[loop] for loop, _ in changed)
    nodes = node_costs(family, timetable.arithmetic)
    total = sum((nodes.decision(bits) * count for bits, count in deciders.items()), Resources())
    if not (plain := int(timetable.loops.lengths.sum()) - len(changed)):
        return total
    lines = min(len(changed) + round(probed), plain)
    return total + _delays(posteriors.in_ram, Counter({(timetable.decision_bits, round(plain / lines)): lines}), family)


def _results(ring: Ring, family: str) -> Resources:
    beat, slots, size = ring.beat, ring.timetable.slots, ring.timetable.decision_bits
    total = part_cost(family, "ring_results", slots=slots, stages=ring.selection_stages) + ram_cost(family, slots, 9)
    row = 0
    for part in ring.outlets:
        patterns, bits = part.patterns.shape
        selection = fitted(family, "ring_outlet", "selection", bits=bits * size) * patterns if patterns > 1 else 0
        total += logic_cost(family, selection, 0, patterns + selection / fitted(family, "ring_outlet", "luts_a_ff"))
        total += ram_cost(family, slots * part.angles, len(part.where) * size)
        row += (part.angles - 1).bit_length() + (patterns - 1).bit_length()
    angles = ring.outlets[0].word_angles
    if row == (len(angles) - 1).bit_length() and (angles == np.arange(len(angles))).all():  # a `lookup` only delays
        total += logic_cost(family, 0, LOOKUP_LATENCY * row, LOOKUP_LATENCY * row)
    else:
        total += table_cost(family, len(angles), row)
    return total + memory_cost(family, QUEUE_DEPTH - 1, beat * size + 10)
