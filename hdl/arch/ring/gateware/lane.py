"""One lane of the ring: a check unit and the memory of its own messages."""

from itertools import accumulate, pairwise

from amaranth import Cat, Module, Value, signed
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.core.check_unit import CheckUnit
from treeldpc.hdl.core.symbol_check import SymbolCheck
from treeldpc.hdl.lib.logic import delayed, register, unless
from treeldpc.hdl.lib.repeated import Repeated
from treeldpc.hdl.lib.sums import add

from ..timing.messages import Store
from ..timing.timetable import Timetable
from .message_store import recalled


class Lane(Repeated):
    """Takes one check's posteriors a clock, and gives as `changes` its new messages less its old ones.

    `read`, `write` and `forget` are for the store of messages, and come two clocks before the posteriors. `idle` makes
    the changes zero two clocks later. `clear` makes the new messages zero, to be written into the store's zero word.
    Over GF(p), a tap has p - 1 posteriors and as many changes.
    """

    kind = "lane"
    keep = True  # synthesised once, and for its own shortest depth rather than the whole core's

    def __init__(self, timetable: Timetable, store: Store, widths: tuple[int, ...]) -> None:
        self._timetable, self._store, self._widths = timetable, store, widths
        self._degree = len(widths) // timetable.arithmetic.symbol_llrs
        self.change_bits = timetable.arithmetic.message_bits + 1
        address = range(store.depth)
        super().__init__(
            (timetable, widths),
            {
                "posteriors": In(sum(widths)),
                "read": In(address),
                "write": In(address),
                "forget": In(1),
                "clear": In(1),
                "idle": In(1),
                "changes": Out(len(widths) * self.change_bits),
            },
        )

    def logic(self) -> Module:
        m = Module()
        timetable, widths = self._timetable, self._widths
        arithmetic, reach = timetable.arithmetic, timetable.pipeline.reach

        def near(name: str) -> Value:
            return delayed(m, name, getattr(self, name), reach)

        def message(word: Value, edge: int) -> Value:
            return word.word_select(edge, arithmetic.message_bits).as_signed()

        # Messages are kept negated: an adder takes them back, where a subtractor would need a LUT to invert each bit.
        m.submodules.check = check = self._check()
        minus_old = recalled(m, self._store, check, near("read"), near("write"), near("forget"))
        minus_old_later = delayed(m, "minus_old", minus_old, 1 + check.latency)
        posteriors, idle = near("posteriors"), register(m, "resting", self.idle)

        changes = []
        for edge, (start, end) in enumerate(pairwise([0, *accumulate(widths)])):
            value = posteriors[start:end].as_signed() + message(minus_old, edge)
            value = register(m, f"value{edge}", value, signed(end - start))
            m.d.comb += check.values.word_select(edge, max(widths)).eq(value)
            old, new = message(minus_old_later, edge), message(check.messages, edge)
            changes.append(unless(idle, add(m, f"change{edge}", old, ~new, self.change_bits, 1))[: self.change_bits])
        m.d.comb += self.changes.eq(register(m, "change", Cat(changes)))
        if self._store.has_zero_word and self._store.in_ram(self._degree):
            m.d.comb += check.clear.eq(near("clear"))
        return m

    def _check(self) -> CheckUnit | SymbolCheck:
        timetable, arithmetic = self._timetable, self._timetable.arithmetic
        method, latency, bits = timetable.pipeline.method, timetable.check_latency, max(self._widths)
        if arithmetic.field > 2:
            return SymbolCheck(self._degree, bits, arithmetic, method, latency)
        parts = self._store.packed
        return CheckUnit(self._degree, bits, arithmetic, method=method, latency=latency, negated=True, parts=parts)
