"""The frames that co-simulation sends to a decoder, each with the golden model's answer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from treeldpc.golden import awgn_llrs, decode, quantize, random_codewords
from treeldpc.golden.design import MAX_ITERATIONS
from treeldpc.hdl.blueprint import Blueprint
from treeldpc.hdl.core.port_format import BAD_LENGTH, CONVERGED, KEEP_GOING, pack_bits

from ..rtl.pace import frame_clocks, longest_limit
from .near_codewords import near_codewords
from .script import Frame

Llrs = NDArray[np.integer]

_BLOCK_LLRS = 2_000_000  # decoded by the model at once
_NEAR_WORDS = 256
_NEAR_LIMIT = 40_000_000  # rows times columns; elimination takes seconds beyond it


@dataclass(frozen=True)
class _Case:
    label: str
    llrs: Llrs
    limit: int
    keep_going: bool = False
    extra_beats: int = 0


class Stimulus:
    """A seeded, endless supply of frames: first one of each special kind among noisy codewords, then a random mix."""

    def __init__(self, blueprint: Blueprint, rng: np.random.Generator, *, wrong_lengths: bool = True) -> None:
        self._blueprint, self._rng, self._wrong_lengths = blueprint, rng, wrong_lengths
        self._design, self._code = blueprint.design, blueprint.design.code
        self._longest = longest_limit(blueprint)

    def frames(self, count: int) -> Iterator[Frame]:
        """The first `count` frames."""
        cases = (case if self._wrong_lengths else replace(case, extra_beats=0) for case in self._cases())
        block = max(1, _BLOCK_LLRS // self._code.n)
        for start in range(0, count, block):
            yield from self._answered([next(cases) for _ in range(min(block, count - start))])

    def _cases(self) -> Iterator[_Case]:
        rng = self._rng
        for index, case in enumerate(self._directed()):
            if index % 2 == 0:
                yield self._varied(*self._noisy())
            yield case
        special: list[Callable[[], tuple[str, Llrs]]] = [self._extreme, self._flipped, self._faint, self._near]
        while True:
            yield self._varied(*(special[rng.integers(len(special))] if rng.random() < 0.3 else self._noisy)())

    def _directed(self) -> Iterator[_Case]:
        n, beats, longest = self._code.n, self._blueprint.beats, self._longest
        yield _Case(*self._noisy(12), limit=0)
        yield _Case(*self._near(0), limit=2)
        yield _Case(*self._noisy(2), limit=1)
        yield _Case(*self._noisy(3), limit=2, keep_going=True)
        yield _Case(*self._noisy(4), limit=3, extra_beats=-1 if beats > 1 else 2)
        yield _Case(*self._noisy(4), limit=3, extra_beats=1)
        for value in (-128, 0, 127, -127):
            yield _Case(f"all LLRs {value}", np.full(n, value), limit=2, keep_going=value > 0)
        yield _Case(*self._noisy(-6), limit=0 if self._design.max_iterations <= longest else longest)
        yield _Case(*self._extreme(), limit=3)
        yield _Case(*self._flipped(), limit=3, keep_going=True)
        yield _Case(*self._noisy(5), limit=2, extra_beats=1 - beats)
        yield _Case(*self._noisy(5), limit=2, extra_beats=beats + 1)
        yield _Case(*self._noisy(-3), limit=longest, keep_going=True)

    def _varied(self, label: str, llrs: Llrs) -> _Case:
        """Mostly small limits, which are cheap and show each iteration's result; sometimes a wrong length."""
        rng, beats, longest = self._rng, self._blueprint.beats, self._longest
        keep_going, draw = rng.random() < 0.2, rng.random()
        if draw < 0.25 and not keep_going and self._design.max_iterations <= longest:
            limit = 0
        else:
            limit = min(longest, int(rng.integers(1, MAX_ITERATIONS + 1) if draw > 0.98 else rng.geometric(0.25)))
        extra = int(rng.integers(1 - beats, 4)) if rng.random() < 0.08 else 0
        return _Case(label, llrs, limit, keep_going, extra)

    def _codeword(self) -> NDArray[np.uint8]:
        return random_codewords(self._code, 1, self._rng)[0]

    def _noisy(self, ebn0_db: float | None = None) -> tuple[str, Llrs]:
        rng, gain = self._rng, 1.0
        if ebn0_db is None:
            ebn0_db = rng.uniform(1, 5) if rng.random() < 0.7 else rng.uniform(-5, 12)
            gain = rng.choice([1, 1, 1, 1, 1, 0.5, 2, 8])
        llrs = quantize(gain * awgn_llrs(self._code, self._codeword(), ebn0_db, rng), self._design.arithmetic)
        return f"a codeword at {ebn0_db:.1f} dB" + (f", times {gain:g}" if gain != 1 else ""), llrs

    def _extreme(self) -> tuple[str, Llrs]:
        rng, top = self._rng, self._design.arithmetic.llr_max
        values = [list(range(-128, 128)), [-128, 127], [-128, -top - 1, -top, 0, top, min(top + 1, 127), 127]]
        return "random extreme LLRs", rng.choice(values[rng.integers(len(values))], self._code.n)

    def _flipped(self) -> tuple[str, Llrs]:
        """Drives the posteriors to their largest values."""
        word = self._codeword()
        word[self._rng.integers(self._code.n, size=self._rng.integers(4))] ^= 1
        return "a full-scale codeword with up to 3 wrong bits", np.where(word, -128, 127)

    def _faint(self) -> tuple[str, Llrs]:
        """Full of ties and zeros."""
        return "a faint codeword", (1 - 2 * self._codeword().astype(int)) * self._rng.integers(-1, 4, self._code.n)

    def _near(self, index: int | None = None) -> tuple[str, Llrs]:
        words = self._near_words
        word = self._codeword() ^ words[self._rng.integers(len(words)) if index is None else index]
        failing = np.flatnonzero(self._code.syndrome(word))
        which = f"check {failing[0]}" if len(failing) == 1 else f"{len(failing)} checks"
        return f"a full-scale word that fails only {which}", np.where(word, -127, 127)

    @cached_property
    def _near_words(self) -> NDArray[np.uint8]:
        code = self._code
        if code.m * code.n > _NEAR_LIMIT:
            return (np.arange(code.n) == code.edge_columns[-1])[None].astype(np.uint8)
        by_time = np.argsort(self._design.schedule.last_reads(code), kind="stable")
        return near_codewords(code, by_time, _NEAR_WORDS)

    def _answered(self, cases: list[_Case]) -> Iterator[Frame]:
        """Spare bytes, surplus beats and the options of later beats are random: the core must ignore them."""
        rng, n, beat, beats = self._rng, self._code.n, self._blueprint.shape.beat, self._blueprint.beats
        seen = np.array([case.llrs for case in cases], np.int8)
        for row, case in zip(seen, cases, strict=True):
            row[(beats + case.extra_beats) * beat :] = 0
        answers = decode(self._design, seen, [case.limit for case in cases], [not case.keep_going for case in cases])
        outputs = pack_bits(answers.only(self._blueprint.output_columns).bits, beat)
        for index, case in enumerate(cases):
            length, iterations = beats + case.extra_beats, int(answers.iterations[index])
            notes = [case.label, f"limit {case.limit or 'default'}"]
            notes += ["no early stop"] * case.keep_going + [f"{length} beats for {beats}"] * (length != beats)
            yield Frame(
                label=", ".join(notes),
                data=(seen[index].tobytes() + rng.bytes(max(0, length * beat - n)))[: length * beat],
                options=bytes([case.limit | KEEP_GOING * case.keep_going]) + rng.bytes(length - 1),
                expected=outputs[index].tobytes(),
                status=iterations | CONVERGED * bool(answers.converged[index]) | BAD_LENGTH * (length != beats),
                clocks=frame_clocks(self._blueprint, iterations) + max(0, case.extra_beats),
            )
