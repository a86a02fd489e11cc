"""Turning a word of lanes, so that each column meets its check, and turning it back."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from treeldpc.common.integers import ceil_div
from treeldpc.hdl.lib.logic import register, truth, wire
from treeldpc.hdl.lib.repeated import Repeated

from ..pipeline import GROUP, Pipeline
from .signals import Timed, copies


def _levels(pipeline: Pipeline) -> list[list[int]]:
    """The bits of the turn that each clock applies. A long wire is paired with a short one."""
    bits = pipeline.turn_bits
    return [sorted({stage, bits - 1 - stage}) for stage in range(ceil_div(bits, 2))]


class _Plane(Repeated):
    """One bit of every lane. `down` and `up` hold each group's copy of an amount, with each bit at its own time.

    A ring that is smaller than the lanes takes a shift down and a shift up, and `unwrapped` picks between them.
    """

    kind = "rotator"
    keep = True  # so that it is synthesised once

    def __init__(self, pipeline: Pipeline, backwards: bool) -> None:
        self._pipeline, self._backwards = pipeline, backwards
        lanes, amounts = pipeline.lanes, ceil_div(pipeline.lanes, GROUP) * pipeline.turn_bits
        members = {"i": In(lanes), "o": Out(lanes)}
        members |= {name: In(amounts) for name in (("down", "up") if pipeline.varied else ("turn",))}
        super().__init__((pipeline, backwards), members | ({"unwrapped": In(lanes)} if pipeline.varied else {}))

    def logic(self) -> Module:
        m = Module()
        if self._pipeline.varied:
            down, up = self._shifted(m, "down", self.down, 1), self._shifted(m, "up", self.up, -1)
            m.d.comb += self.o.eq(register(m, "merged", (down & self.unwrapped) | (up & ~self.unwrapped)))
        else:
            m.d.comb += self.o.eq(self._shifted(m, "turned", self.turn, -1 if self._backwards else 1))
        return m

    def _shifted(self, m: Module, name: str, amounts: Value, direction: int) -> Value:
        pipeline, word = self._pipeline, self.i
        for stage, bits in enumerate(_levels(pipeline)):
            for bit in bits:
                moved, distance = word.rotate_right(direction << bit), 1 << bit
                if pipeline.varied:  # what would wrap round is never used
                    moved = Cat(word[distance:], word[-distance:]) if direction > 0 else Cat(word[:distance], word)
                moved = wire(m, f"{name}_moved{bit}", moved, pipeline.lanes)
                groups = enumerate(slice(start, start + GROUP) for start in range(0, pipeline.lanes, GROUP))
                parts = (Mux(amounts[index * pipeline.turn_bits + bit], moved[own], word[own]) for index, own in groups)
                word = wire(m, f"{name}_by{distance}", Cat(parts))
            word = register(m, f"{name}{stage}", word)
        return word


def rotate(
    m: Module, name: str, pipeline: Pipeline, word: Value, time: int, turn: Timed, used: Value, backwards: bool = False
) -> Value:
    """Lane a gets the value of lane (a + turn) % used, or the other way round, `pipeline.crossing` clocks after `time`.

    `turn` is from 0 to `used`, and is needed two clocks before `time`. Lanes from `used` up get any value.
    """
    lanes = pipeline.lanes
    if lanes == 1:
        return word
    if pipeline.varied:
        rest = Timed(m, f"{name}_rest", register(m, f"{name}_rest", used - turn.at(time - 2), len(used)), time - 1)
        down, up = (rest, turn) if backwards else (turn, rest)
        controls = {"down": _amounts(m, f"{name}_down", pipeline, down, time)}
        controls["up"] = _amounts(m, f"{name}_up", pipeline, up, time)
        controls["unwrapped"] = below(m, f"{name}_unwrapped", up.at(time + pipeline.crossing - 3), lanes)
    else:
        controls = {"turn": _amounts(m, name, pipeline, turn, time)}
    size = len(word) // lanes
    planes = [_Plane(pipeline, backwards and not pipeline.varied) for _ in range(size)]
    for index, plane in enumerate(planes):
        m.submodules[f"{name}{index}"] = plane
        m.d.comb += [
            plane.i.eq(word[index::size]),
            *(getattr(plane, port).eq(given) for port, given in controls.items()),
        ]
    return wire(m, name, Cat(plane.o[lane] for lane in range(lanes) for plane in planes))


def below(m: Module, name: str, count: Value, lanes: int) -> Value:
    """Bit i says that i < `count`, two clocks later."""
    if isinstance(count, Const):
        return Const(2**count.value - 1, lanes)
    bits = (GROUP - 1).bit_length()
    low, high = count[:bits], count[bits:]

    def exceeds(value: Value, bounds: range) -> Signal:
        rows = range(2 ** len(value))
        return register(m, f"{name}_bounds", Cat(truth(value, [x > bound for x in rows]) for bound in bounds))

    fine, coarse = exceeds(low, range(GROUP)), exceeds(high, range(-1, ceil_div(lanes, GROUP)))
    return register(m, name, Cat(coarse[i // GROUP + 1] | (coarse[i // GROUP] & fine[i % GROUP]) for i in range(lanes)))


def _amounts(m: Module, name: str, pipeline: Pipeline, amount: Timed, time: int) -> Value:
    stages = {bit: stage for stage, bits in enumerate(_levels(pipeline)) for bit in bits}
    skewed = Cat(_bit(amount.at(time + stages[bit] - 1), bit) for bit in range(pipeline.turn_bits))
    return wire(m, f"{name}_amounts", Cat(copies(m, name, skewed, ceil_div(pipeline.lanes, GROUP))))


def _bit(value: Value, bit: int) -> Value:
    return value[bit] if bit < len(value) else Const(0, 1)
