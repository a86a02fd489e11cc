"""The widths, depths and latencies of a core, which follow from its codes and options without scheduling them."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

from treeldpc.common.integers import ceil_div
from treeldpc.families import USUAL_FABRIC
from treeldpc.golden import Arithmetic
from treeldpc.hdl.blueprint import NO_EXTRAS, Extras, Shape
from treeldpc.hdl.sizing.memories import BLOCK_DEPTH
from treeldpc.hdl.sizing.numbers import SOFT_LATENCY, posterior_bits, thresholds

from .pages import SHALLOW_QUEUE, is_small, pages
from .pipeline import Pipeline
from .shuffles import Shuffle
from .spread import Rotations, Spread
from .tiling import LISTED, Places, Tiling

WIDE, NARROW, LEAN, ROOMY = VARIANTS = ("wide", "narrow", "lean", "roomy")
"""Frames wait at both ends in buffers that are a word wide, or the input's is narrower, or there are none. A roomy core
is a wide one whose queue of old messages is in block RAM."""
WIDEST_PIECE = 8
CHOICE_BITS = 3
"""Of a piece's number, for each clock of the multiplexer that picks it from a word."""
SETTLING = 6
"""The clocks in which the numbers of a code, or of a frame's part, reach all that use them."""

_DEGREE_1_SHARE = 8  # columns of degree 1 are treated apart if they are one in so many
_BARELY_DEEPER = 1.125
_SHALLOW_STAGE = 32
_FOLDS = (1, 2, 4, 8, 16)
_LONGEST_DRAIN = 2.5  # of a narrow buffer, in iterations


class Queue(NamedTuple):
    """A `shallow` queue is for distributed RAM. A `bare` one has no output register, and so is a clock quicker."""

    depth: int
    shallow: bool
    bare: bool


def saturation(arithmetic: Arithmetic) -> int:
    """A posterior of this size or more sends the largest magnitude and its own sign, whatever the old message is."""
    return thresholds(arithmetic)[-1] + arithmetic.message_max


@dataclass(frozen=True, eq=False)
class Sizes:
    """Lists have an entry for each code."""

    tilings: tuple[Tiling, ...]
    arithmetic: Arithmetic
    shape: Shape
    extras: Extras = NO_EXTRAS

    @cached_property
    def pipeline(self) -> Pipeline:
        return Pipeline.of(self.tilings, self.lanes, not self.arithmetic.rule.is_plain)

    @property
    def lanes(self) -> int:
        return self.shape.lanes

    @property
    def has_several(self) -> bool:
        return len(self.tilings) > 1

    @cached_property
    def used_lanes(self) -> list[int]:
        return [tiling.lanes(self.lanes) for tiling in self.tilings]

    @cached_property
    def slices(self) -> list[int]:
        return [tiling.slices(self.lanes) for tiling in self.tilings]

    @cached_property
    def words(self) -> list[int]:
        """Of a frame."""
        return [tiling.columns.blocks * slices for tiling, slices in zip(self.tilings, self.slices, strict=True)]

    @cached_property
    def checks(self) -> list[int]:
        """The words of a syndrome."""
        return [tiling.rows.blocks * slices for tiling, slices in zip(self.tilings, self.slices, strict=True)]

    @cached_property
    def steps(self) -> list[int]:
        """Of an iteration, without the idle ones. Each has a word of messages."""
        return [len(tiling.taps.rows) * slices for tiling, slices in zip(self.tilings, self.slices, strict=True)]

    @cached_property
    def posterior_bits(self) -> int:
        return posterior_bits(max(tiling.code.column_degrees.max() for tiling in self.tilings), self.arithmetic)

    @cached_property
    def saturated_bits(self) -> int:
        """Of a posterior as it is kept for the check nodes. Saturating it is worth its LUTs if that saves two bits."""
        bits = saturation(self.arithmetic).bit_length() + 1
        return bits if self.pipeline.is_wide and bits <= self.posterior_bits - 2 else self.posterior_bits

    @property
    def result_bits(self) -> int:
        """Of a column, as the planes keep it."""
        return self.posterior_bits if self.extras.soft else 1

    @cached_property
    def degree_1(self) -> list[range]:
        """The words whose columns have one check. They need no posterior: their LLRs wait among the messages."""
        pairs = zip((tiling.degree_1 for tiling in self.tilings), self.slices, strict=True)
        runs = [range(blocks.start * slices, blocks.stop * slices) for blocks, slices in pairs]
        kept = max(words - len(run) for words, run in zip(self.words, runs, strict=True))
        suits = self.arithmetic.channel_bits <= self.arithmetic.message_bits
        return runs if suits and 0 < kept <= max(self.words) * (1 - 1 / _DEGREE_1_SHARE) else [range(0)] * len(runs)

    @property
    def posterior_words(self) -> int:
        return max(words - len(run) for words, run in zip(self.words, self.degree_1, strict=True))

    @property
    def slice_bits(self) -> int:
        return (max(self.slices) - 1).bit_length()

    @property
    def syndrome_words(self) -> int:
        """A syndrome's word has its block row above its slice as an address."""
        return max(tiling.rows.blocks for tiling in self.tilings) << self.slice_bits

    @cached_property
    def has_gaps(self) -> bool:
        """Whether some taps lack ones."""
        return not all(tiling.is_whole for tiling in self.tilings)

    def step_queue(self, longest_row: int) -> Queue:
        """In which a step waits for its check's end."""
        depth = self._queue_depth(longest_row + self.recall + (not self.pipeline.is_wide))
        return Queue(depth, depth <= SHALLOW_QUEUE, depth <= SHALLOW_QUEUE and not self.pipeline.is_wide)

    def note_queue(self, longest_row: int) -> Queue:
        """In which an edge's old message and its sign wait for the answer."""
        pipeline = self.pipeline
        depth = self._queue_depth(longest_row + pipeline.choose + 1 - pipeline.read - pipeline.is_wide)
        shallow = depth <= SHALLOW_QUEUE and self.shape.variant != ROOMY
        return Queue(depth, shallow, shallow)

    def _queue_depth(self, clocks: int) -> int:
        """For words that reach the output register after so many clocks. Distributed RAM comes in sixteen words."""
        return 16 * ceil_div(clocks - self.pipeline.read + 2, 16)

    @property
    def parts(self) -> list[tuple[Places, ...]]:
        """What a frame brings: its columns, and then its rows if it has a syndrome."""
        return [(each.columns, each.rows) if self.extras.syndrome else (each.columns,) for each in self.tilings]

    @cached_property
    def is_listed(self) -> bool:
        """Whether a table must say where each column goes."""
        return any(part.woven == LISTED for parts in self.parts for part in parts)

    @cached_property
    def piece(self) -> int:
        """The columns that enter or leave the memories in a clock."""
        in_blocks = not any(part.woven for parts in self.parts for part in parts)
        return min(self.shape.beat, self.lanes, WIDEST_PIECE) if in_blocks else 1

    @property
    def pieces(self) -> int:
        """Of a word."""
        return ceil_div(self.lanes, self.piece)

    @cached_property
    def spreads(self) -> list[Spread]:
        spreads = {used: Spread.of(used, self.lanes, self.piece * self.fold) for used in set(self.used_lanes)}
        return [spreads[used] for used in self.used_lanes]

    @cached_property
    def rotations(self) -> Rotations | None:
        """None if no code leaves a lane empty."""
        return Rotations(tuple(self.spreads)) if any(spread.pitch > 1 for spread in self.spreads) else None

    @property
    def has_nudges(self) -> bool:
        """Whether a rotation can move some of a code's lanes further than others."""
        return bool(self.rotations and self.rotations.period > 1)

    @cached_property
    def used_pieces(self) -> list[int]:
        """Of a word, that hold columns."""
        counts = {spread: len(spread.pieces(self.piece)) for spread in set(self.spreads)}
        return [counts[spread] for spread in self.spreads]

    @cached_property
    def strides(self) -> tuple[int, list[int]]:
        """From one piece that holds columns to the next, in fixed point: the bits of the fraction, and the numbers."""
        for bits in count():
            strides = {each: math.ceil(max(each.pitch / self.piece, 1) * 2**bits) for each in set(self.spreads)}
            pieces = ((stride, each.pieces(self.piece).tolist()) for each, stride in strides.items())
            if all(own == [index * stride >> bits for index in range(len(own))] for stride, own in pieces):
                break
        return bits, [strides[spread] for spread in self.spreads]

    @property
    def width(self) -> int:
        """The columns in a word of the engine's streams."""
        beat = self.shape.beat
        return beat if self.has_several else 1 if self.piece == 1 else min(beat, WIDEST_PIECE)

    def shuffle(self, inwards: bool) -> Shuffle | None:
        """How words of the streams and pieces become one another, unless they are the same."""
        if self.width == 1:
            return None
        return Shuffle.of(list(zip(self.spreads, self.slices, strict=True)), self.width, self.piece, inwards)

    @property
    def is_buffered(self) -> bool:
        """Whether frames come and go while another is decoded."""
        return self.shape.variant != LEAN

    @cached_property
    def stage_words(self) -> int:
        """Of the stage, which is the staging buffer in which columns gather into words."""
        if self.is_listed:
            return max(self.words) + (max(self.checks) if self.extras.syndrome else 0)
        if not self.is_buffered:
            return max(
                max(part.woven, 1) * c for parts, c in zip(self.parts, self.slices, strict=True) for part in parts
            )
        whole = max(sum(part.blocks for part in parts) * c for parts, c in zip(self.parts, self.slices, strict=True))
        less = 1 << whole.bit_length() - 1
        can_split = self.has_several and not self.extras.syndrome and not any(p[0].woven for p in self.parts)
        return (
            less if can_split and max(BLOCK_DEPTH, *self.slices) <= less and whole <= less * _BARELY_DEEPER else whole
        )

    @cached_property
    def batches(self) -> list[int]:
        """How many blocks gather before they go on to the decoder, where woven ones count as one; none for all."""
        if self.is_listed or (self.is_buffered and self.stage_words >= max(self.words)):
            return []
        return [self.stage_words // slices if self.is_buffered else 1 for slices in self.slices]

    @cached_property
    def fold(self) -> int:
        """A word lies in so many rows of the stage, and takes so many clocks to leave it."""
        if self.shape.variant != NARROW:
            return 1
        most = min(self.pieces, _LONGEST_DRAIN * max(self.steps) / max(self.words))

        def blocks(fold: int) -> int:
            depth, width, granule = self.stage(fold)
            first, *tails = pages(depth, width, granule)
            kept = first, *(page for page in tails if not is_small(page, width, is_tail=True))
            return sum(USUAL_FABRIC.blocks(page, width, granule) for page in kept)

        return min((fold for fold in _FOLDS if fold <= most), key=blocks)

    def stage(self, fold: int) -> tuple[int, int, int]:
        """The stage's depth and width, and the bits that one enable writes."""
        granule = self.piece * self.arithmetic.channel_bits
        return self.stage_words * fold, ceil_div(self.pieces, fold) * granule, granule

    @property
    def is_stage_shallow(self) -> bool:
        return self.stage_words * self.fold <= _SHALLOW_STAGE

    @property
    def is_stage_bare(self) -> bool:
        """Whether it has no output register, and so is read a clock later."""
        return self.is_stage_shallow and not self.pipeline.is_wide

    @property
    def output_bits(self) -> int:
        """Of a column as it leaves."""
        return min(self.result_bits, 8)

    @property
    def channel_banks(self) -> int:
        """For extrinsic output, the frames whose LLRs are kept."""
        return 4 if self.is_buffered else 2

    @property
    def walk_latency(self) -> int:
        """From a step of a walker to its address."""
        return 3 if self.is_listed else 0

    @property
    def fetch_latency(self) -> int:
        """From a step of the outlet's walker until its piece is ready to leave."""
        choosing = ceil_div((self.pieces - 1).bit_length(), CHOICE_BITS)
        softening = {"": 0, "posterior": SOFT_LATENCY, "extrinsic": SOFT_LATENCY + 1}[self.extras.soft]
        return self.walk_latency + self.pipeline.read + choosing + softening

    @property
    def locate_latency(self) -> int:
        """From a word's number to its address."""
        return 2 if any(self.degree_1) else 0

    @property
    def recall(self) -> int:
        """The stage of the pipeline at which a step is known again, or a word that is loaded takes its place."""
        pipeline = self.pipeline
        located = min(pipeline.reread, pipeline.choose - 1) - 1 - self.locate_latency
        return min(pipeline.ask - 1, located, pipeline.choose - (4 if self.has_gaps else 0))

    @property
    def carrying(self) -> int:
        """The clocks in which a slice and a tap's offset are added mod the slices, if that takes any."""
        return 0 if len(set(self.slices)) == 1 and self.slices[0].bit_count() == 1 and self.slice_bits <= 5 else 2

    @property
    def spreading(self) -> int:
        """The clocks in which a code's rotation becomes the core's."""
        return 3 if self.rotations else 0

    @property
    def step_lead(self) -> int:
        """The sequencer gives a step so many clocks before the pipeline's stage 0."""
        return 1 + self.locate_latency

    @property
    def load_lead(self) -> int:
        """A word that is loaded is announced so many clocks before its LLRs come."""
        return self.pipeline.choose - self.recall

    @property
    def load_delay(self) -> int:
        """From a row of the stage being due to its word being announced."""
        return max(self.pipeline.read - self.load_lead, 1)

    @property
    def load_wait(self) -> int:
        """From a row of the stage being due to its address being given."""
        return self.load_delay + self.load_lead - self.pipeline.read + self.is_stage_bare

    @cached_property
    def refill_wait(self) -> int:
        """The clocks that the inlet adds after a batch, lest the next one overwrite a row that has yet to be read.

        Row 0 can be written again `load_delay + 3` clocks after the last row was due. A new frame comes later than any
        read, since it settles first.
        """
        if not self.batches:
            return 0
        rows = min(blocks * slices for blocks, slices in zip(self.batches, self.slices, strict=True)) * self.fold
        return max(self.load_wait - (rows - 1) - (self.load_delay + 2), 0)

    @property
    def code_latency(self) -> int:
        """The clocks in which the decoder learns the numbers of a new code."""
        return SETTLING if self.has_several else 0

    @property
    def inlet_settling(self) -> int:
        """From a frame, or its syndrome, being offered to the inlet's beginning it."""
        return SETTLING if self.has_several or self.extras.syndrome else 1

    @property
    def outlet_settling(self) -> int:
        """From a result being offered to the outlet's beginning it."""
        return 1 + (SETTLING if self.has_several else 1)

    @property
    def queue_columns(self) -> int:
        """So many can be on their way out, where no shuffler holds them."""
        return 1 << (self.fetch_latency + 1).bit_length()
