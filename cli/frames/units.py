"""Turning the values in a user's file into LLRs in the core's units."""

import argparse
import math
from dataclasses import dataclass, replace

import numpy as np

from treeldpc.common.errors import BadInput
from treeldpc.common.progress import notice

from ..arguments.values import number
from ..arguments.values import path as given_path
from .decoders import Decoder
from .files import check_symbols, find_value, is_symbol, read_symbols, read_table
from .layout import Table, Wanted, as_frames
from .sent import gathered, sent_columns, unpunctured
from .storage import PIECE_VALUES, spans, taken

AUTO = "auto"
USUAL_SIZE = 0.55
"""The median magnitude, as a share of the largest that the core keeps."""

_HUGE = 1e12  # sums and differences of such values keep whole numbers exact
_SAMPLES = ("i16", "s16", "readmemh", "readmemb")  # these may be a converter's, on a scale of their own
_HARD_SIZE = 0.7  # of a hard bit; less leaves messages too coarse, and more can outweigh them
_FAR_TOO_LARGE = 128
_SAMPLE_VALUES = 2**18
_LEFT_OUT = "if bits are left out or added, name them with --puncture or --sent"


def add_unit_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--positive-is-one", action="store_true", help="the sign convention of GNU Radio and Sionna")
    units = "llr: natural-log LLRs; core: the core's input integers; bits, symbols: hard decisions (default: by values)"
    add("--units", type=str.lower, choices=("llr", "core", "bits", "symbols"), help=units)
    add("--gain", type=_gain, metavar="G", help="multiply the input by G first; auto picks G from the values")
    add("--crossover", type=number(1e-9, 0.999), metavar="P", help="the chance that a hard decision is wrong")
    add("--syndromes", type=given_path, metavar="FILE", help="m bits a frame: find the word that has this syndrome")


def _gain(text: str) -> float | str:
    return AUTO if text.lower() == AUTO else number(1e-30, 1e30)(text)


@dataclass(frozen=True)
class Received:
    """A file's frames, and how they become LLRs. A soft value or a hard decision counts `size` times the `gain`."""

    frames: np.ndarray
    syndromes: np.ndarray | None
    sent: np.ndarray | None  # the column of each value, unless they are all there in order
    n: int
    field: int
    units: str
    size: float
    gain: float
    meaning: str

    def __len__(self) -> int:
        return len(self.frames)

    @property
    def is_hard(self) -> bool:
        return self.units in ("bits", "symbols")

    def piece(self, frames: slice | np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        """Real LLRs in the core's units and sign, [frames, n, field - 1], and the syndromes if there are any."""
        values = taken(self.frames, frames)
        if self.is_hard:
            llrs = (values[..., None] == 0).astype(float) - (values[..., None] == np.arange(1, self.field))
        else:
            llrs = values.astype(float).reshape(len(values), -1, self.field - 1)
        with np.errstate(over="ignore"):
            np.clip(np.multiply(llrs, self.size * self.gain, out=llrs), -_HUGE, _HUGE, out=llrs)
        syndromes = None if self.syndromes is None else taken(self.syndromes, frames).astype(np.uint8)
        return llrs if self.sent is None else gathered(llrs, self.sent, self.n), syndromes

    def sample(self) -> tuple[np.ndarray, np.ndarray | None]:
        """A piece of frames from all over the file."""
        count = min(len(self), max(16, _SAMPLE_VALUES // (self.n * (self.field - 1))))
        chosen = np.arange(count) * len(self) // count
        parts = [self.piece(part) for part in np.array_split(chosen, min(count, 1 + self.frames.nbytes // 2**25))]
        llrs, syndromes = zip(*parts, strict=True)
        return np.concatenate(llrs), None if self.syndromes is None else np.concatenate(syndromes)


def read_input(args: argparse.Namespace, decoder: Decoder) -> Received:
    """With `--gain auto`, the gain is still 1."""
    code, field = decoder.code, decoder.field
    sent, syndromes = sent_columns(args, code), _read_syndromes(args, decoder)
    if args.file is None:
        assert syndromes is not None
        length = code.n if sent is None else len(sent)
        frames, units, kind = np.broadcast_to(np.uint8(0), (len(syndromes), length)), _hard_units(field), ""
    else:
        frames, units, kind = _read_frames(args, decoder, sent)
    if syndromes is not None and len(syndromes) != len(frames):
        raise BadInput(
            f"{args.syndromes} has {len(syndromes):,} syndromes and {args.file} has {len(frames):,} frames; "
            f"give one syndrome of {code.m:,} values for each frame"
        )
    is_hard = units == _hard_units(field)
    if sent is None and code.punctured and frames.shape[1] < code.n * (1 if is_hard else field - 1):
        sent = unpunctured(code)
    elif sent is None and code.punctured and is_hard:
        sent = np.where(np.isin(np.arange(code.n), code.punctured), -1, np.arange(code.n))
    size, meaning = _hard_size(args, decoder) if is_hard else _soft_size(args, decoder, units)
    gain = 1.0 if args.gain in (None, AUTO) else args.gain
    received = Received(frames, syndromes, sent, code.n, field, units, size, gain, meaning)
    if args.gain is None and not args.units and kind in _SAMPLES and not is_hard:
        return _scaled_down(received, args, decoder)
    return received


def magnitudes(llrs: np.ndarray) -> np.ndarray:
    """[frames, columns]: how much less likely each column's least likely value is than its likeliest."""
    if llrs.shape[-1] == 1:
        return np.abs(llrs[..., 0])
    return llrs.max(axis=-1, initial=0) - llrs.min(axis=-1, initial=0)


def typical_size(llrs: np.ndarray) -> float:
    """The median magnitude of those that are not zero."""
    sizes = magnitudes(llrs)
    return float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0


def _hard_units(field: int) -> str:
    return "bits" if field == 2 else "symbols"


def _read_syndromes(args: argparse.Namespace, decoder: Decoder) -> np.ndarray | None:
    if args.syndromes is None:
        return None
    wanted = Wanted(
        decoder.code.m, f"syndrome {_hard_units(decoder.field)}", decoder.field, advice="one for each row of H"
    )
    options = (None, False) if args.file else (args.frame_format, args.frame_a_column)
    return read_symbols(args.syndromes, wanted, *options)


def _read_frames(args: argparse.Namespace, decoder: Decoder, sent: np.ndarray | None) -> tuple[np.ndarray, str, str]:
    """The frames, their units and their format."""
    code, field, path = decoder.code, decoder.field, args.file
    hard = _hard_units(field)
    units = hard if args.units in ("bits", "symbols") else args.units
    soft = units != hard and not (args.crossover and path.suffix.lower() == ".bin")
    length, unsent = (code.n, code.punctured) if sent is None else (len(sent), ())
    wanted = Wanted(
        length, "LLRs" if soft else hard, field, soft, unsent, _LEFT_OUT if sent is None else "--sent says so"
    )
    table = read_table(path, wanted, args.frame_format, args.frame_a_column)
    if field > 2 and units != hard:
        units = units or (hard if _holds_symbols(table, wanted) else None)
        if units != hard:
            _refuse_binary_llrs(table, wanted, args)
    what = hard if units == hard else "LLRs" if field == 2 else f"LLRs, {field - 1} for each symbol of GF({field})"
    frames = as_frames(table, path, replace(wanted, what=what), 1 if units == hard else field - 1)
    if units == hard:
        check_symbols(frames, path, field, f"hard {hard}")
    elif frames.dtype.kind == "f" and (found := find_value(frames, np.isnan)):
        raise BadInput(f"{path}: {found}; write a number there")
    elif not units and field == 2 and _holds_bits(frames, args):
        notice(f"{path} holds only 0 and 1, so it was read as hard bits; --units says otherwise")
        units = hard
    return frames, units or ("llr" if frames.dtype.kind == "f" else "core"), table.kind


def _holds_bits(frames: np.ndarray, args: argparse.Namespace) -> bool:
    if find_value(frames, lambda values: ~is_symbol(values, 2)):
        return False
    return bool(args.crossover) or any(taken(frames, span).any() for span in spans(*frames.shape))


def _holds_symbols(table: Table, wanted: Wanted) -> bool:
    """A few values out of range do not make LLRs of a file of symbols."""
    rows, columns = table.values.shape
    head = table.values.flat[:PIECE_VALUES]
    if columns in wanted.llr_lengths - wanted.lengths and (rows > 1 or not is_symbol(head, wanted.field).all()):
        return False
    is_whole = columns in wanted.lengths and is_symbol(head, 2**16).all()
    return bool(is_whole or np.mean(is_symbol(head, wanted.field)) > 0.9)


def _refuse_binary_llrs(table: Table, wanted: Wanted, args: argparse.Namespace) -> None:
    rows, columns = shape = table.values.shape
    field, size = wanted.field, table.values.size
    if 1 in shape:
        is_binary = any(size % each == 0 for each in wanted.lengths) and all(size % each for each in wanted.llr_lengths)
    else:
        is_vectors = columns == field - 1 or {rows, columns} & wanted.llr_lengths
        is_binary = bool({rows, columns} & wanted.lengths and not is_vectors)
    if is_binary:
        raise BadInput(
            f"{args.file} has one LLR for each column, as a binary code has; over GF({field}) give symbols from 0 to "
            f"{field - 1}, or {field - 1} LLRs for each, log P(0)/P(a) for a = 1 to {field - 1}"
        )


def _hard_size(args: argparse.Namespace, decoder: Decoder) -> tuple[float, str]:
    arithmetic, field = decoder.arithmetic, decoder.field
    size: float = math.ceil(_HARD_SIZE * arithmetic.llr_max)
    if (chance := args.crossover) is not None:
        if chance >= 1 - 1 / field:
            raise BadInput(
                f"--crossover is {chance:g}, so the input says nothing; it must be below {1 - 1 / field:.3g}"
            )
        size = math.log((1 - chance) * (field - 1) / chance) * arithmetic.llr_scale
        size = max(1, round(size)) if decoder.rounds and args.gain is None else size
    if args.positive_is_one and (field > 2 or args.file is None):
        raise BadInput("--positive-is-one has no meaning without LLRs or bits; leave it out")
    source = f"hard {_hard_units(field)}" if args.file else "errors alone"
    shown = size if decoder.rounds else size / arithmetic.llr_scale
    meaning = f"{source}{', complemented' * args.positive_is_one}, each an LLR of size {shown:.3g}"
    return -size if args.positive_is_one else size, meaning


def _soft_size(args: argparse.Namespace, decoder: Decoder, units: str) -> tuple[float, str]:
    if args.crossover is not None:
        raise BadInput(f"--crossover says how far to trust hard decisions, and {args.file} holds LLRs; leave it out")
    scale = decoder.arithmetic.llr_scale
    if units == "core":
        meaning = "the core's input integers" + f", / {scale:g}" * (not decoder.rounds)
    else:
        meaning = "natural-log LLRs" + f", x {scale:g}" * decoder.rounds
    return (scale if units == "llr" else 1) * (-1 if args.positive_is_one else 1), meaning


def _scaled_down(received: Received, args: argparse.Namespace, decoder: Decoder) -> Received:
    if not find_value(received.frames, lambda values: (values > _FAR_TOO_LARGE) | (values < -_FAR_TOO_LARGE)):
        return received
    gain = float(f"{USUAL_SIZE * decoder.arithmetic.llr_max / typical_size(received.sample()[0]):.2g}")
    notice(f"{args.file} holds samples too large for the core, so they were scaled as by --gain {gain:g}")
    return replace(received, gain=gain)
