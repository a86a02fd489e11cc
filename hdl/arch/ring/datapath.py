"""The loops of posteriors, with the lanes on them."""

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.lib.delay_lines import delay_line
from treeldpc.hdl.lib.logic import delayed
from treeldpc.hdl.lib.replica import LOADS, replica

from .geometry import Geometry
from .lanes import add_lanes, lane_controls
from .loops import Place
from .pipeline import has_ram_stretches
from .stretches import Stretch, stations, stretches


def delay(m: Module, geometry: Geometry, name: str, value: Value, clocks: int, scrub: Value) -> Value:
    """A stretch of a loop, in RAM if the variant says so."""
    if has_ram_stretches(geometry.loops, geometry.shape):
        return delay_line(m, name, value, clocks, scrub)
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

    def __init__(self, geometry: Geometry, watched: list[Place]) -> None:
        self._geometry, self._watched = geometry, watched
        inlets = len(geometry.inlets.places)
        super().__init__(
            {
                "llrs": In(inlets * geometry.arithmetic.llr_bits),
                "absent": In(inlets),
                "load": In(1),
                "controls": In(lane_controls(geometry)),
                "signs": Out(len(watched)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry = self._geometry
        parts = list(stretches(geometry.loops, stations(geometry)))
        posteriors = {
            (loop, index): Signal(
                signed(geometry.posterior_bits[loop]), name=f"posterior{loop}_{index}", reset_less=True
            )
            for (loop, index), _, _ in parts
        }
        changes, loads = add_lanes(m, geometry, posteriors, self.controls), self._loads(m)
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
        geometry, name = self._geometry, "stretch{}_{}".format(*stretch.place)
        scrub, clocks = self.controls.scrub, stretch.hops * geometry.turns - 1
        along = {hops: geometry.loops.ahead(stretch.source, -hops) for hops in range(1, stretch.hops)}
        watched = [hops for hops, place in along.items() if place in signs]
        if watched in ([], [clocks]):
            arriving = delay(m, geometry, name, source, clocks, scrub)
            signs |= {along[hops]: arriving[-1] for hops in watched}
            return arriving.as_signed()
        sign, done = source[-1], 0
        for hops in watched:
            signs[along[hops]] = sign = delay(m, geometry, f"{name}_sign{hops}", sign, hops - done, scrub)
            done = hops
        sign = delay(m, geometry, f"{name}_sign", sign, clocks - done, scrub)
        return Cat(delay(m, geometry, name, source[:-1], clocks, scrub), sign).as_signed()

    def _loads(self, m: Module) -> dict[Place, tuple[Value, Value]]:
        """For each inlet, whether it loads now, and what."""
        geometry, inlets = self._geometry, self._geometry.inlets
        sharing = LOADS // max(geometry.posterior_bits) + 1
        copies = [replica(m, f"load{first}", self.load) for first in range(0, len(inlets.places), sharing)]
        loads = {}
        for number, place in enumerate(inlets.places):
            value = self.llrs.word_select(number, geometry.arithmetic.llr_bits).as_signed()
            if absences := inlets.absences(place):
                certain = Const(
                    geometry.certainty(geometry.loops.loops[place[0]]), signed(geometry.posterior_bits[place[0]])
                )
                value = certain if len(absences) == inlets.clocks else Mux(self.absent[number], certain, value)
            loads[place] = copies[number // sharing], value
        return loads
