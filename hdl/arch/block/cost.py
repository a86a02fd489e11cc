"""What a block core costs and how fast it is. Only a short iteration is scheduled for that."""

from treeldpc.common.integers import ceil_div
from treeldpc.families import FAMILIES
from treeldpc.hdl.cost.blocks import memory_cost, port_cost, soft_value_cost
from treeldpc.hdl.cost.logic import carry_entry, clock_by_lanes, fitted, logic_cost, part_cost
from treeldpc.hdl.cost.resources import Estimate, Resources
from treeldpc.hdl.sizing.memories import BLOCK_DEPTH
from treeldpc.hdl.sizing.ports import outward

from .cycle_model import Iteration, cycle_model, expected_lengths
from .pages import BLOCK_STRIP, LUT_STRIP, is_block_rom, is_small, pages, rom_pages
from .pipeline import GROUP
from .program import Program
from .scheduler import leaders
from .shuffles import Shuffle
from .sizes import Sizes

_USUAL_ITERATIONS = 20
_FEW_LAGS = 5
_MOST_SCHEDULED_EDGES = 5000
_RELUCTANCE = 4  # without a goal, another architecture is taken unless this one is so many times as fast


def estimate(sizes: Sizes, number: int, family: str) -> Estimate:
    """The whole core, with the cycle model of one of its codes."""
    code, arithmetic, beat = sizes.tilings[number].code, sizes.arithmetic, sizes.shape.beat
    lengths = [expected_lengths(sizes, each) for each in sorted(set(leaders(sizes.tilings)))]
    longest = max(int(each.max()) for each in lengths)
    total = _lane(family, sizes, longest) * sizes.lanes + _memories(family, sizes, longest)
    total += _control(family, sizes, longest, sum(int(each.sum()) for each in lengths), sum(map(len, lengths)))
    total += _inlet(family, sizes) + _outlet(family, sizes)
    total += port_cost(
        family, code.n, arithmetic, beat, sizes.width, sizes.width, sizes.output_bits, sizes.extras.syndrome
    )

    expected, out = Iteration.expected(sizes, number), outward(code.n, sizes.width, beat)
    clocks = cycle_model(sizes, number, expected, out)
    cycles = clocks.interval((1.5 + clocks.lag / clocks.period) * clocks.period)
    # A wide core's extra registers can go into block RAMs. Rotators of a variable size have twice the long wires.
    factor = fitted(family, "block_clock", "wide" if sizes.pipeline.is_wide else "narrow")
    factor *= clock_by_lanes(family, "block_clock", sizes.lanes)
    factor *= fitted(family, "block_clock", "varied") if sizes.pipeline.varied else 1
    preference = 1 / _RELUCTANCE
    if sizes.has_several or sizes.tilings[number].columns.woven > 0:
        # On so good a channel the ports limit all but the fewest lanes, so these are ranked on a usual one.
        preference *= cycles / clocks.interval(_USUAL_ITERATIONS * clocks.period) * (_USUAL_ITERATIONS + 1) / 2.5
    if expected.period < _FEW_LAGS * clocks.lag and not sizes.has_several and code.edges <= _MOST_SCHEDULED_EDGES:
        clocks = cycle_model(sizes, number, _scheduled(sizes, expected), out)
    return Estimate(total, cycles, factor, 3, cycle_model=clocks, preference=preference)


def _scheduled(sizes: Sizes, expected: Iteration) -> Iteration:
    """An iteration of only a few lags is ruled by conflicts that no formula foresees, but is quick to schedule."""
    timetable = Program.make(sizes.tilings, sizes.lanes, sizes.pipeline.corrects).timetable(0)
    steps, period = timetable.steps, timetable.period
    lead = expected.lead + (period - steps) - (expected.period - expected.steps)
    return expected._replace(steps=steps, period=period, tail=timetable.end - steps, lead=lead)


def _lane(family: str, sizes: Sizes, longest: int) -> Resources:
    """A variable node, a check node, and their shares of the rotators and of the syndrome check."""
    pipeline, bits = sizes.pipeline, sizes.arithmetic.message_bits
    place, planes, ties, nudges = _bits(longest), 2 * bits + 1, pipeline.corrects, sizes.has_nudges
    exact, kept = sizes.posterior_bits, sizes.saturated_bits
    return part_cost(
        family,
        "block_lane",
        posterior=(exact + min(kept + 1, exact)) / 2,
        saturated=kept if kept < exact else 0,
        delayed=kept * (kept == exact) if pipeline.is_wide else 2 * bits,
        bits=bits,
        place=place,
        carry_entry=carry_entry(family),
        table=bits * 2 ** (bits - 1),
        gaps=sizes.has_gaps,
        syndrome=sizes.extras.syndrome,
        switches=planes * (pipeline.rotation_bits + nudges),
        rotated=planes * pipeline.crossing + 3 * nudges,
        share=1 / GROUP,
        shared_place=place / min(sizes.lanes, GROUP),
        shared_shift=pipeline.rotation_bits / GROUP,
        ties=ties,
        tie_bits=bits if ties else 0,
        tie_place=place if ties else 0,
    )


def _memories(family: str, sizes: Sizes, longest: int) -> Resources:
    pipeline, lanes, bits = sizes.pipeline, sizes.lanes, sizes.arithmetic.message_bits
    total = _ram(family, sizes, sizes.posterior_words, lanes * sizes.posterior_bits)
    total += _ram(family, sizes, sizes.posterior_words, lanes * sizes.saturated_bits)
    total += _ram(family, sizes, max(sizes.steps), lanes * bits)
    planes = pipeline.words * pipeline.planes
    total += _ram(family, sizes, planes if sizes.is_buffered else _padded(planes), lanes * sizes.result_bits)
    step = 3 + _bits(pipeline.words) + pipeline.rotation_bits + sizes.has_gaps * (sizes.slice_bits + 4)
    step += sizes.extras.syndrome * _bits(sizes.syndrome_words)
    step += _bits(sizes.rotations.nudge_rows) if sizes.rotations else 0
    for queue, width in ((sizes.note_queue(longest), lanes * (bits + 1)), (sizes.step_queue(longest), step)):
        total += _ram(
            family, sizes, queue.depth, width, shallow=queue.shallow, block=not queue.shallow, bare=queue.bare
        )
    if sizes.extras.syndrome:
        total += _ram(family, sizes, sizes.syndrome_words, lanes, block=pipeline.is_wide) * 2
    return total


def _control(family: str, sizes: Sizes, longest: int, entries: int, rows: int) -> Resources:
    """The sequencer with its tables, the addresses, and the life of a frame."""
    pipeline, codes = sizes.pipeline, len(sizes.tilings)
    word, place = _bits(pipeline.words), (longest - 1).bit_length()
    luts = fitted(
        family,
        "block_control",
        "luts",
        place=place,
        step=_bits(max(sizes.steps)),
        entry=_bits(entries),
        slice=sizes.slice_bits,
        word=word,
        degree_1_word=word if any(sizes.degree_1) else 0,
        syndrome=sizes.extras.syndrome,
    )
    waiting = (word + pipeline.rotation_bits + 4) * (pipeline.write + 4) // 2
    total = logic_cost(family, luts, waiting, waiting + luts * fitted(family, "block_control", "ffs_a_lut"))
    tap = word + pipeline.rotation_bits + sizes.has_gaps * _bits(entries) // 2 + (codes > 1) * sizes.slice_bits
    total += _rom(family, entries, tap) + _rom(
        family, min(rows, 1024) if len(set(sizes.slices)) == 1 else rows // 8, place + 4
    )
    if sizes.has_gaps and sizes.is_listed:
        total += _rom(family, entries << sizes.slice_bits, sizes.lanes) * 2
    if codes > 1:
        total += part_cost(family, "block_several_codes", codes=codes)
    if rotations := sizes.rotations:
        total += _rom(family, rotations.amount_rows, pipeline.rotation_bits + _bits(rotations.nudge_rows))
        total += _rom(family, rotations.nudge_rows, rotations.period) * 3
    return total


def _inlet(family: str, sizes: Sizes) -> Resources:
    depth, width, granule = sizes.stage(sizes.fold)
    total = _ram(family, sizes, depth, width, granule, shallow=sizes.is_stage_shallow)
    total += part_cost(
        family,
        "block_inlet",
        address=_bits(depth),
        width=width,
        granule=granule,
        granules=width // granule,
        folded=width * (sizes.fold - 1),
    )
    total += _shuffler(family, sizes.shuffle(inwards=True), sizes.arithmetic.channel_bits, 0)
    return total + _walker(family, sizes, sum(len(part.slots) for parts in sizes.parts for part in parts))


def _outlet(family: str, sizes: Sizes) -> Resources:
    pipeline, lanes, extrinsic = sizes.pipeline, sizes.lanes, sizes.extras.soft == "extrinsic"
    chosen = (sizes.pieces - 1) * sizes.piece * (sizes.result_bits + extrinsic * sizes.arithmetic.channel_bits)
    total = part_cost(family, "block_outlet", address=_bits(max(sizes.words) * sizes.pieces), chosen=chosen)
    total += _walker(family, sizes, sum(tiling.code.n for tiling in sizes.tilings))
    if shuffle := sizes.shuffle(inwards=False):
        total += _shuffler(family, shuffle, sizes.output_bits, sizes.fetch_latency)
    else:
        total += part_cost(family, "block_column_queue", held=sizes.queue_columns * sizes.output_bits)
    if sizes.is_buffered:
        total += _ram(family, sizes, _padded(pipeline.words), lanes * sizes.result_bits)
        total += part_cost(family, "block_result_buffer", address=_bits(pipeline.words))
    if sizes.extras.soft:
        total += soft_value_cost(family, sizes.result_bits, extrinsic) * sizes.piece
    if extrinsic:
        total += _ram(
            family, sizes, _padded(pipeline.words * sizes.channel_banks), lanes * sizes.arithmetic.channel_bits
        )
    return total


def _walker(family: str, sizes: Sizes, columns: int) -> Resources:
    word, piece = _bits(sizes.pipeline.words), _bits(sizes.pieces)
    if sizes.is_listed:
        logic = part_cost(family, "block_listed_walker", column=_bits(columns), address=word + piece)
        return logic + _rom(family, columns, word + piece)
    woven = any(part.woven for parts in sizes.parts for part in parts)
    return part_cost(family, "block_walker", word=word, woven_word=word if woven else 0, piece=piece)


def _shuffler(family: str, shuffle: Shuffle | None, bits: int, slack: int) -> Resources:
    if shuffle is None:
        return Resources()
    window, word = shuffle.window(slack), shuffle.width * bits
    address, symbol = _bits(window), _bits(shuffle.width)
    copy = _page(family, window, word, 0, True)
    copy += part_cost(
        family, "block_shuffler_copy", address=address, symbol=symbol, word=word, bits=bits, unchosen=word - bits
    )
    table = _rom(
        family, len(shuffle.advances), 1 + shuffle.new_width * (int(shuffle.offsets.max()).bit_length() + symbol)
    )
    return (
        copy * shuffle.new_width
        + table
        + part_cost(family, "block_shuffler", address=address, step=_bits(len(shuffle.advances)))
    )


def _ram(
    family: str,
    sizes: Sizes,
    depth: int,
    width: int,
    granule: int = 0,
    *,
    shallow: bool = False,
    block: bool = False,
    bare: bool = False,
) -> Resources:
    """A `wide_ram`."""
    granule *= granule < width
    depths, is_wide = pages(depth, width, granule), sizes.pipeline.is_wide
    strip = LUT_STRIP if shallow else BLOCK_STRIP
    if granule:
        strip = granule * (max(strip // granule, 1) if shallow else BLOCK_STRIP // 9)
    strips = [min(strip, width - start) for start in range(0, width, strip)]
    total = Resources()
    for page in depths:
        is_free = shallow or (is_small(page, width, page < depth) and not block)
        total = sum((_page(family, page, each, granule, is_free) for each in strips), total)
        waiting = (2 * _bits(page) + 3) * (len(strips) if is_wide else 1) + width * is_wide * is_free
        total += logic_cost(family, 0, waiting, waiting)
    if bare:
        return total
    return total + logic_cost(family, width * (len(depths) - 1), width * (len(depths) == 1), width)


def _page(family: str, depth: int, width: int, granule: int, is_free: bool) -> Resources:
    """Block RAM, unless synthesis is free to choose and finds something else cheaper."""
    fabric, run = FAMILIES[family].fabric, granule or width
    count = fabric.blocks(depth, width, granule)
    if not fabric.heeds_ram_style:
        return memory_cost(family, depth, run) * ceil_div(width, run)
    if is_free and fabric.lut_queue_depth and (part := fabric.small_memory(min(depth, 16), run)):
        banks, whole = ceil_div(depth, 16), fabric.small_memory(depth, run)
        luts = (whole.luts if whole else part.luts * banks + run * (banks - 1)) * (width // run)
        if luts <= fabric.block_luts * count:
            return Resources(luts, width)
    elif is_free and depth * width <= fabric.block_ffs * count:
        return part_cost(family, "register_memory", bits=depth * width) + Resources(ffs=width)
    return Resources(brams=count)


def _rom(family: str, depth: int, width: int) -> Resources:
    fabric, total = FAMILIES[family].fabric, Resources()
    for page in rom_pages(max(depth, 1), width):
        if fabric.is_block(page, width, asked=is_block_rom(page, width)):
            total += Resources(brams=fabric.blocks(page, width)) + part_cost(family, "block_rom", width=width)
        else:
            total += logic_cost(family, width * page / fitted(family, "table", "rows_a_lut"), width, 2 * width)
    return total


def _padded(depth: int) -> int:
    """Padding costs nothing in a memory that is deep enough for block RAM."""
    return 1 << _bits(depth) if depth <= BLOCK_DEPTH else depth


def _bits(count: int) -> int:
    return (count - 1).bit_length()
