"""Which designs can have a tester, how wide it is and how much it stores. Costing reads this too."""

from dataclasses import dataclass
from typing import Self

from treeldpc.codes import Code
from treeldpc.codes.alphabet import BINARY
from treeldpc.common.errors import BadInput
from treeldpc.common.integers import ceil_div
from treeldpc.families import FAMILIES
from treeldpc.golden.tester import source_code

from ..blueprint import NO_EXTRAS, Blueprint, EncoderShape
from ..cost.resources import Estimate, Resources
from ..encoder.sizing import Sized, choose_encoder
from ..encoder.task import Task
from ..plan.forecast import estimate_of
from ..sizing.memories import power_of_two
from ..target import DEFAULT_TARGET

MAX_LANES = 248
"""With the messages' generators, as many as one byte can address."""
MAX_LENGTH = 2**16 - 1
"""A frame's bit errors fit one segment of a counter."""

SLICE_BITS = 16
"""A queue is cut into memories this wide. One fills an iCE40 block RAM; on the ECP5, whose block RAM is slow, one of
up to 64 words stays in LUTs."""

_ROUND_TRIP = 15  # clocks from asking the source for a word until its room in the queue can be claimed again
_SHORTEST_QUEUE = 8
_QUIET_CHANNEL = 0.4  # a frame's clocks on a quiet channel, as a share of the planner's estimate: 1 iteration of 2.5
_MOST_SAMPLERS = 40  # about 8,000 LUTs
_OTHER_PARTS = Resources(2000, 2000, 6)  # about what the tester takes besides its encoder


@dataclass(frozen=True)
class Sizes:
    """The size of a design's tester. None of this changes the frames that a seed gives.

    The source makes a word every `interval` clocks, with `samplers` noise units that each serve up to so many lanes.
    A cyclic code needs no `encoder`, but only a shift register, which takes `encoder_interval` clocks over a word. The
    two queues' depths are in words.
    """

    interval: int
    samplers: int
    encoder: EncoderShape | None
    encoder_interval: int
    llr_queue: int
    sent_queue: int

    @classmethod
    def of(cls, blueprint: Blueprint) -> Self:
        """Just wide enough to keep the decoder busy, or narrower if that costs too much.

        Raises BadInput if the design can have no tester.
        """
        if blueprint.design.alphabet != BINARY or blueprint.extras != NO_EXTRAS or len(blueprint.codes) > 1:
            raise BadInput(
                "the tester serves only a binary core of one code, without soft output or a syndrome input; "
                "build with --no-tester"
            )
        if blueprint.design.auto_gain:
            raise BadInput("the tester's LLRs are too coarse for a core that finds its gain; build with --no-tester")
        if blueprint.shape.line:
            raise BadInput(
                "the tester's counts could not be held to the model in a core with a line rate; build with --no-tester"
            )
        code, beat, beats = source_code(blueprint.design.code), blueprint.shape.beat, blueprint.beats
        if beat > MAX_LANES or code.n > MAX_LENGTH:
            raise BadInput(
                f"the tester takes a beat of up to {MAX_LANES} and frames of up to {MAX_LENGTH:,} bits, and this "
                f"design has {beat} and {code.n:,}; lower --beat, or build with --no-tester"
            )
        core = estimate_of(blueprint, DEFAULT_TARGET.family)
        encoder = _encoder(blueprint, code, core)
        clocks = _QUIET_CHANNEL * core.cycles_per_frame
        if encoder.shape.kind == "block":  # it gives its words in bursts, and the noise waits between those
            clocks = max(clocks - encoder.clocks + beats, clocks / 2)
        needed = ceil_div(beat, max(1, int(clocks / beats)))
        interval = ceil_div(beat, min(needed, _MOST_SAMPLERS))
        encoder_interval = max(each for each in range(1, interval + 1) if beat % each == 0)

        # A slow source works a frame ahead, because a decoder may take each frame in one burst.
        ahead = _ROUND_TRIP if interval == 1 else beats + _ROUND_TRIP // interval + 1
        llr_queue = power_of_two(max(ahead, _SHORTEST_QUEUE))
        sent_queue = power_of_two(max((core.frames_in_flight + 1) * blueprint.output_beats + ahead, _SHORTEST_QUEUE))
        shape = None if encoder.shape.kind == "polynomial" else encoder.shape
        return cls(interval, ceil_div(beat, interval), shape, encoder_interval, llr_queue, sent_queue)


def is_registered(blueprint: Blueprint, depth: int) -> bool:
    """Whether a queue is in the block RAM of a family that has LUT RAM for the short queue behind its register."""
    return 0 < FAMILIES[(blueprint.target or DEFAULT_TARGET).family].fabric.lut_queue_depth < depth


def kept_failures(n: int) -> int:
    """How many failing frames a tester keeps."""
    return 16 if n <= 1024 else 4


def _encoder(blueprint: Blueprint, code: Code, core: Estimate) -> Sized:
    """One that keeps up on a quiet channel, or the fastest that fits beside the core and the rest of the tester."""
    target = blueprint.target or DEFAULT_TARGET
    taken = estimate_of(blueprint, target.family).resources + _OTHER_PARTS

    def fits(encoder: Resources) -> bool:
        return not target.shortfall(taken + encoder)

    clocks = _QUIET_CHANNEL * core.cycles_per_frame
    return choose_encoder(Task((code,)), blueprint.shape.beat, None, clocks, target.family, fits)[0]
