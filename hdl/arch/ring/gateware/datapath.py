"""The loops of posteriors, with the lanes on them."""

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.lib.delay_lines import delay_line
from treeldpc.hdl.lib.logic import delayed
from treeldpc.hdl.lib.replica import LOADS, replica

from ..layout.loops import Place
from ..layout.stretches import Stretch, stretches
from ..timing.posteriors import Posteriors
from .lane_array import add_lanes, lane_controls


def delay(m: Module, in_ram: bool, name: str, value: Value, clocks: int) -> Value:
    """A stretch of a loop."""
    if in_ram:
        return delay_line(m, name, value, clocks)
    if clocks < 2:
        return delayed(m, name, value, clocks)
    line = Signal(clocks * len(value), name=name, reset_less=True)
    m.d.sync += line.eq(Cat(line[len(value) :], value))
    return line[: len(value)]


class Datapath(wiring.Component):
    """The posteriors, which go round their loops and never stall. With several frames in turn, each hop holds them all.

    Lanes add `new - old` to a posterior wherever it has got to by then. Writing back what they read would lose the
    changes that other checks made in the meantime.

    A clock after `load`, each inlet takes its part of `llrs`, or a certain 0 if its bit of `absent` is set. `signs`
    are those of the watched places.
    """

    def __init__(self, posteriors: Posteriors, watched: list[Place]) -> None:
        self._posteriors, self._timetable, self._watched = posteriors, posteriors.timetable, watched
        timetable, inlets = posteriors.timetable, len(posteriors.inlets.places)
        super().__init__(
            {
                "llrs": In(inlets * timetable.arithmetic.llr_bits),
                "absent": In(inlets),
                "load": In(1),
                "controls": In(lane_controls(timetable)),
                "signs": Out(len(watched)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        timetable = self._timetable
        parts = list(stretches(timetable.loops, self._posteriors.stations))
        posteriors = {
            (loop, index): Signal(signed(self._posteriors.bits[loop]), name=f"posterior{loop}_{index}", reset_less=True)
            for (loop, index), _, _ in parts
        }
        changes, loads = add_lanes(m, timetable, posteriors, self.controls), self._loads(m)
        signs: dict[Place, Value | None] = dict.fromkeys(self._watched)
        for stretch in parts:
            following = self._arriving(m, stretch, posteriors[stretch.source], signs)
            if stretch.place in changes:
                following = following + changes[stretch.place]
            if stretch.place in loads:
                following = Mux(*loads[stretch.place], following)
            m.d.sync += posteriors[stretch.place].eq(following)
        m.d.comb += self.signs.eq(Cat(posteriors[at][-1] if sign is None else sign for at, sign in signs.items()))
        return m

    def _arriving(self, m: Module, stretch: Stretch, source: Value, signs: dict[Place, Value | None]) -> Value:
        """What is about to reach the end of a stretch. The signs of the watched places along it go into `signs`."""
        timetable, name = self._timetable, "stretch{}_{}".format(*stretch.place)
        in_ram, clocks = self._posteriors.in_ram, stretch.hops * timetable.turns - 1
        along = {hops: timetable.loops.ahead(stretch.source, -hops) for hops in range(1, stretch.hops)}
        watched = [hops for hops, place in along.items() if place in signs]
        if watched in ([], [clocks]):
            arriving = delay(m, in_ram, name, source, clocks)
            signs |= {along[hops]: arriving[-1] for hops in watched}
            return arriving.as_signed()
        sign, done = source[-1], 0
        for hops in watched:
            signs[along[hops]] = sign = delay(m, in_ram, f"{name}_sign{hops}", sign, hops - done)
            done = hops
        sign = delay(m, in_ram, f"{name}_sign", sign, clocks - done)
        return Cat(delay(m, in_ram, name, source[:-1], clocks), sign).as_signed()

    def _loads(self, m: Module) -> dict[Place, tuple[Value, Value]]:
        """For each inlet, whether it loads now, and what."""
        timetable, inlets = self._timetable, self._posteriors.inlets
        sharing = LOADS // max(self._posteriors.bits) + 1
        copies = [replica(m, f"load{first}", self.load) for first in range(0, len(inlets.places), sharing)]
        loads = {}
        for number, place in enumerate(inlets.places):
            value = self.llrs.word_select(number, timetable.arithmetic.llr_bits).as_signed()
            if absences := inlets.absences(place):
                certain = Const(
                    self._posteriors.certainty(timetable.loops.loops[place[0]]), signed(self._posteriors.bits[place[0]])
                )
                value = certain if len(absences) == inlets.clocks else Mux(self.absent[number], certain, value)
            loads[place] = copies[number // sharing], value
        return loads
