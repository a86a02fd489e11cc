"""One lane of the ring: a check unit and the memory of its own messages."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..check_unit import CheckUnit
from ..logic import delayed, register, successor
from ..repeated import Repeated
from ..sums import add
from .geometry import Geometry

SHORTEST_RAM_DELAY = 12
"""Clocks. A shorter delay is made of registers, which cost no LUTs and can be placed anywhere."""


def message_delay(geometry: Geometry) -> int:
    """Clocks for which a lane's new messages wait before they go into the register that feeds their next use."""
    return geometry.period - geometry.message_latency - 1


class Lane(Repeated):
    """Takes one check's posteriors a clock; `changes` are its new messages less its old, `message_latency + 1` later.

    `forget` makes the old messages of the next clock zero, for a frame's first iteration.
    """

    kind = "lane"

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        degree = len(geometry.taps)
        self.change_bits = geometry.arithmetic.message_bits + 1
        super().__init__(
            geometry,
            {
                "posteriors": In(degree * geometry.posterior_bits),
                "forget": In(1),
                "changes": Out(degree * self.change_bits),
            },
        )

    def logic(self) -> Module:
        m = Module()
        geometry = self._geometry
        degree, bits, message_bits = len(geometry.taps), geometry.posterior_bits, geometry.arithmetic.message_bits

        def message(word: Value, edge: int) -> Value:
            return word.word_select(edge, message_bits).as_signed()

        # Messages are kept negated: an adder takes them back, where a subtractor would need a LUT to invert each bit.
        m.submodules.check = check = CheckUnit(degree, bits, geometry.arithmetic, negate=True)
        stored = _delay_line(m, check.messages, message_delay(geometry))
        minus_old = register(m, "minus_old", Mux(self.forget, 0, stored))
        minus_old_later = delayed(m, "minus_old", minus_old, geometry.message_latency)

        values, changes = [], []
        for edge in range(degree):
            posterior = self.posteriors.word_select(edge, bits).as_signed()
            values.append(register(m, f"value{edge}", posterior + message(minus_old, edge), signed(bits)))
            old, new = message(minus_old_later, edge), message(check.messages, edge)
            changes.append(register(m, f"change{edge}", add(m, f"change{edge}", old, ~new, self.change_bits, 1)))
        m.d.comb += [check.values.eq(Cat(values)), self.changes.eq(Cat(changes))]
        return m


def _delay_line(m: Module, value: Value, clocks: int) -> Value:
    if clocks < SHORTEST_RAM_DELAY:
        return delayed(m, "stored", value, clocks)
    # Reading one place ahead of writing gives a delay of the depth. A register follows, as block RAM is slow.
    depth = clocks - 1
    m.submodules.store = store = Memory(shape=len(value), depth=depth, init=[], attrs={"no_rw_check": 1})
    write, read = store.write_port(), store.read_port()
    ahead = Signal(range(depth), reset_less=True)
    m.d.sync += ahead.eq(successor(ahead, depth))
    m.d.comb += [write.en.eq(1), write.addr.eq(register(m, "behind", ahead)), write.data.eq(value), read.addr.eq(ahead)]
    return register(m, "stored", read.data)
