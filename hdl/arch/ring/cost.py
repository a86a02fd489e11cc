"""What a ring will cost, from its geometry. The constants are fitted to Yosys and nextpnr runs."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache

from treeldpc.common.integers import ceil_div
from treeldpc.families import FAMILIES
from treeldpc.golden import Arithmetic
from treeldpc.hdl.blueprint import Shape
from treeldpc.hdl.cost.blocks import block_ram_cost, logic_cost, memory_cost, port_cost, table_cost
from treeldpc.hdl.cost.check import check_cost
from treeldpc.hdl.cost.resources import Estimate, Resources
from treeldpc.hdl.lib.delay_lines import ram_chain
from treeldpc.hdl.lib.marks import tabled_marks
from treeldpc.hdl.lib.ram import is_block
from treeldpc.hdl.lib.sums import adder_luts

from .geometry import READ, Geometry
from .loops import Loops
from .messages import Store
from .pace import typical_interval
from .pipeline import Pipeline, has_ram_stretches
from .probes import independent_share
from .results import QUEUE_DEPTH, selection_stages
from .stretches import copied_places, stations, stretches
from .wayin import copy_depth

_CLOCK_BY_FLIP_FLOPS = 0.04  # the share of the clock that each 10,000 flip-flops cost, as wires get longer


def estimate(geometry: Geometry, family: str) -> Estimate:
    """The whole core."""
    code, shape = geometry.loops.code, geometry.shape
    # The beat matters to the datapath only through the inlets, and there are many beats to cost.
    alike = shape if geometry.banks else replace(shape, beat=1)
    total = _datapath(geometry.loops, geometry.arithmetic, alike, geometry.pipeline, family)
    total += _loader(geometry, family) + _results(geometry, family)
    total += port_cost(family, code.n, geometry.arithmetic, shape.beat, geometry.llr_width, shape.beat)
    clock = 1 / (1 + _CLOCK_BY_FLIP_FLOPS * total.ffs / 10_000)
    return Estimate(total, typical_interval(geometry), clock, geometry.slots + 3, geometry.is_congested)


@lru_cache(maxsize=16)
def _datapath(loops: Loops, arithmetic: Arithmetic, shape: Shape, pipeline: Pipeline, family: str) -> Resources:
    geometry = Geometry(loops, arithmetic, shape, pipeline)
    stages = geometry.verdict_stage - geometry.pipeline.sweep
    sequencer = logic_cost(family, 110 + 10 * loops.steps.bit_length(), 3 * stages, 60 + 3 * stages + 30 * shape.turns)
    return sequencer + _lanes(geometry, family) + _posteriors(geometry, family) + _test(geometry, family)


def _lanes(geometry: Geometry, family: str) -> Resources:
    arithmetic, store, lanes = geometry.arithmetic, Store.of(geometry), geometry.loops.lanes
    bits, overhead = arithmetic.message_bits, FAMILIES[family].fabric.adder_overhead
    read = sum(geometry.posterior_bits[loop] * len(readers) for (loop, _), readers in geometry.loops.readers.items())
    taps = geometry.loops.taps
    waiting = read * geometry.pipeline.reach + taps * bits * (1 + geometry.check_latency)
    luts = read + taps * (overhead + adder_luts(family, bits + 1))
    total = logic_cost(family, luts, waiting, waiting + read + taps * (bits + 1))
    for degree, count in Counter(len(lane.taps) for lane in lanes).items():
        check = check_cost(family, degree, arithmetic, geometry.pipeline.method)
        total += (check + _store(store, degree, family)) * count

    wanted = [steps for lane in lanes for steps in (lane.rests, *lane.masks.values())]
    decoded, tabled = tabled_marks(geometry.steps, wanted)
    masked = sum(len(lane.masks) for lane in lanes)
    waiting = (masked + sum(bool(lane.rests) for lane in lanes)) * (geometry.message_stage - READ)
    total += logic_cost(family, masked * (bits + 4) + 3 * decoded, waiting, waiting + decoded)
    return total + table_cost(family, geometry.steps, tabled)


def _store(store: Store, degree: int, family: str) -> Resources:
    width, messages = store.width(degree), degree * store.message_bits
    if not store.in_ram(degree):
        return logic_cost(family, messages, width * (store.clocks - 1), width * store.clocks)
    waiting = width * (store.chain.rest + store.chain.passes)
    luts = 2.2 * messages if store.packed else messages * (not store.has_zero_word)
    blocks = block_ram_cost(family, store.chain.depth + store.has_zero_word, width * store.chain.passes)
    return blocks + logic_cost(family, luts, waiting, waiting + luts)


def _posteriors(geometry: Geometry, family: str) -> Resources:
    bits, change = geometry.posterior_bits, geometry.arithmetic.message_bits + 1
    inlets, overhead = set(geometry.inlets.places), FAMILIES[family].fabric.adder_overhead
    luts = lone = ffs = 0.0
    delays: Counter[tuple[int, int]] = Counter()
    for place, _, hops in stretches(geometry.loops, stations(geometry)):
        width, terms = bits[place[0]], len(geometry.landings.get(place, ()))
        delays[width, hops * geometry.turns - 1] += 1
        luts += width * (place in inlets)
        lone += width * (not terms and place not in inlets)
        ffs += width
        if terms:
            luts += width + overhead + (terms - 1) * adder_luts(family, change + 1)
            sums = (change + terms.bit_length() - 1) * geometry.pipeline.sum_stages
            lone += sums - change * (terms > 1)
            ffs += sums + max(terms - 2, 0) * change / 2
    return logic_cost(family, luts, lone, ffs) + _delays(geometry, delays, family)


def _delays(geometry: Geometry, delays: Counter[tuple[int, int]], family: str) -> Resources:
    """Stretches of loops, counted by their width and their clocks."""
    total, in_ram = Resources(), has_ram_stretches(geometry.loops, geometry.shape)
    for (width, clocks), count in delays.items():
        chain, in_blocks = ram_chain(width, clocks) if in_ram else (None, False)
        if chain and (in_blocks or FAMILIES[family].fabric.lut_queue_depth):
            memory = (block_ram_cost if in_blocks else memory_cost)(family, chain.depth, width * chain.passes)
            address = chain.depth.bit_length() * (1 + in_blocks)
            total += (memory + logic_cost(family, address, width * chain.rest, width * chain.rest + address)) * count
        else:
            total += logic_cost(family, width * clocks * bool(chain), width * clocks, width * clocks) * count
    return total


def _test(geometry: Geometry, family: str) -> Resources:
    """The snapshot, the verdict and, with several frames in turn, the backlog."""
    loops, pipeline = geometry.loops, geometry.pipeline
    share = independent_share(loops) * ceil_div(loops.steps, pipeline.sweep)
    probes, probed = share * len(loops.lanes), share * loops.taps
    masks = share * sum(len(lane.masks) + bool(lane.rests) for lane in loops.lanes)
    total = logic_cost(
        family, 0.36 * probed + 0.7 * probes + 1.5 * masks, 0, probes * pipeline.parity_stages**2 + masks
    )
    places = int(loops.lengths.sum())
    if geometry.turns > 1:
        waiting = places * (1 + geometry.verdict_stage - geometry.landing_stage)
        backlog = logic_cost(family, places + 70, waiting + places, waiting + 2 * places + 70)
        return total + backlog + _ram(family, geometry.slots, places + 20)
    copied = min(len(copied_places(geometry, ())) + round(probed), places)
    hops = round(places / copied)
    return total + logic_cost(family, copied, 0, copied) + _delays(geometry, Counter({(1, hops - 1): copied}), family)


def _loader(geometry: Geometry, family: str) -> Resources:
    bits, banks = geometry.arithmetic.llr_bits, geometry.banks
    if geometry.is_preloaded:
        held = bits * (geometry.loops.code.n * min(geometry.turns, 2) + geometry.shape.beat)
        return logic_cost(family, 15, held, held + 25)
    if not banks:
        return _indexed_loader(geometry, family)
    word, words = banks.width * bits, len(banks.word_banks)
    bank = _ram(family, 2 * banks.cells, word) + logic_cost(
        family, 2 + 0.7 * word * (banks.run > 1), 0, word / banks.run
    )
    tables = table_cost(family, words, (banks.count - 1).bit_length() + (banks.cells - 1).bit_length())
    return bank * banks.count + tables + logic_cost(family, 110, 3 * word + 20, 3 * word + 100)


def _indexed_loader(geometry: Geometry, family: str) -> Resources:
    bits, beat, inlets = geometry.arithmetic.llr_bits, geometry.shape.beat, geometry.inlets
    word, words, copies = beat * bits, ceil_div(geometry.loops.code.n, beat), len(inlets.places)
    copy = _ram(family, copy_depth(words), word) + logic_cost(family, 0.7 * word * (beat > 1), 0, bits)
    tables = (table_cost(family, inlets.clocks, copies * (count - 1).bit_length()) for count in (words, beat))
    return sum(tables, copy * copies + logic_cost(family, 110, 2 * word + 40, 2 * word + 120))


def _results(geometry: Geometry, family: str) -> Resources:
    beat, slots = geometry.shape.beat, geometry.slots
    waiting = 10 * selection_stages(geometry) + 40
    total = logic_cost(family, 130 + 5 * slots, waiting, waiting + 70 + slots) + _ram(family, slots, 9)
    row = 0
    for part in geometry.outlets:
        patterns, bits = part.patterns.shape
        selection = (0.7 * bits + 1) * patterns * (patterns > 1)
        total += logic_cost(family, selection, 0, patterns + selection / 6)
        total += _ram(family, slots * part.angles, len(part.places))
        row += (part.angles - 1).bit_length() + (patterns - 1).bit_length()
    return (
        total
        + table_cost(family, len(geometry.outlets[0].word_angles), row)
        + memory_cost(family, QUEUE_DEPTH - 1, beat + 10)
    )


def _ram(family: str, depth: int, width: int) -> Resources:
    memory = (block_ram_cost if is_block(depth, width) else memory_cost)(family, depth, width)
    return memory + logic_cost(family, 0, width, width)
