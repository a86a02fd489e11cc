"""The posteriors of every `lanes`-th column."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.core.magnitudes import soft_value
from treeldpc.hdl.core.symbols import likeliest
from treeldpc.hdl.lib.logic import delayed, fits, register, split, wire
from treeldpc.hdl.lib.ram import Write, memory
from treeldpc.hdl.lib.repeated import Repeated
from treeldpc.hdl.sizing.memories import RAM_LATENCY
from treeldpc.hdl.sizing.numbers import input_bits

from ..pipeline import deciding
from ..sizes import PLANES, Sizes


class Bank(Repeated):
    """Each clock gives one posterior to a check and adds one change to another. Each job has its own copy to read.

    While `running`: `posterior` follows `read_address` by 2 clocks. `change` follows `land_address` by 1, the sum is
    written the clock after if `write`, its sign going to the one-hot `plane`, and the clock after that `decision` is
    the column's bit in the plane before.

    From the clock after `running` falls: `llr` is written at `load_address` a clock later, its sign going to every
    plane, and `decision` follows `unload_address` by 3 clocks.

    Over GF(p), all that concerns the planes happens `deciding` clocks later. For soft output the planes hold whole
    posteriors, and `soft` follows `decision` by `SOFT_LATENCY` clocks.
    """

    kind = "bank"
    keep = True  # so that each has its own copy of `decoding`, which has many loads

    def __init__(self, sizes: Sizes) -> None:
        self._sizes = sizes
        addresses = {f"{use}_address": In(sizes.address_bits) for use in ("read", "land", "load", "unload")}
        members = {
            "running": In(1),
            "write": In(1),
            "plane": In(PLANES),
            "change": In(signed(sizes.change_bits)),
            "llr": In(signed(input_bits(sizes.arithmetic))),
            "posterior": Out(signed(sizes.arithmetic.symbol_llrs * sizes.clamped_bits)),
            "decision": Out(sizes.decision_bits),
        }
        if sizes.extras.soft:
            members["soft"] = Out(sizes.result_bits)
        super().__init__(sizes, addresses | members)

    def logic(self) -> Module:
        m = Module()
        sizes, arithmetic, depth = self._sizes, self._sizes.arithmetic, self._sizes.idle_address + 1
        bits = arithmetic.symbol_llrs * sizes.posterior_bits
        decoding = register(m, "decoding", self.running)

        landing = delayed(m, "landing", self.land_address, RAM_LATENCY - 1)
        target = register(m, "target", Mux(decoding, landing, self.load_address))
        updated = Signal(bits + sizes.recorded_bits)
        write = Write(target, updated, self.write)
        source = Mux(decoding, self.land_address, self.unload_address)
        stored = memory(m, "for_changes", depth, len(updated), source, write)

        totals = []
        changes, llrs = split(self.change, arithmetic.message_bits + 1), split(self.llr, arithmetic.llr_bits)
        for old, change, llr in zip(split(stored[:bits], sizes.posterior_bits), changes, llrs, strict=True):
            base = register(m, "base", Mux(decoding, old, 0), signed(len(old)))
            addend = register(m, "addend", Mux(decoding, change.as_signed(), llr.as_signed()))
            totals.append(wire(m, "total", base + addend, signed(len(old))))

        if arithmetic.field > 2:
            self._record_symbol(m, totals, source, write, decoding)
            record: Value = Cat()
        elif sizes.extras.soft:
            record = self._record_soft(m, totals[0], stored[bits:], decoding)
        else:
            record, decided = _planes(m, stored[bits:], totals[0][-1], self.plane, decoding)
            m.d.comb += self.decision.eq(decided)
        m.d.comb += updated.eq(Cat(totals, record))

        exact = register(m, "exact", memory(m, "for_checks", depth, bits, self.read_address, write))
        m.d.comb += self.posterior.eq(Cat(self._clamped(m, part) for part in split(exact, sizes.posterior_bits)))
        return m

    def _record_symbol(self, m: Module, totals: list[Signal], source: Value, write: Write, decoding: Value) -> None:
        """The planes have a memory of their own, which does all that `for_changes` does, once the symbol is known."""

        def later(name: str, value: Value | int) -> Value:
            return delayed(m, f"late_{name}", Value.cast(value), deciding(self._sizes.arithmetic.field))

        symbol = likeliest(m, "symbol", [register(m, "landed", total) for total in totals])
        updated = Signal(PLANES * len(symbol), name="symbols")
        late = Write(later("target", write.address), updated, later("write", write.enable))
        stored = memory(m, "for_tests", self._sizes.idle_address + 1, len(updated), later("source", source), late)
        record, decided = _planes(m, stored, symbol, later("plane", self.plane), later("decoding", decoding))
        m.d.comb += [updated.eq(record), self.decision.eq(decided)]

    def _record_soft(self, m: Module, total: Value, stored: Value, decoding: Value) -> Value:
        """What is stored beside the posterior: the planes, and for an extrinsic value the channel's LLR."""
        record, decided = _planes(m, stored[: PLANES * len(total)], total, self.plane, decoding)
        channel = None
        if self._sizes.extras.soft == "extrinsic":
            kept = register(m, "channel", Mux(decoding, stored[len(record) :], self.llr.as_unsigned()))
            # While a frame is unloaded, `kept` holds the next one's LLRs.
            record, channel = Cat(record, kept), delayed(m, "channel", stored[len(record) :], 2)
        m.d.comb += [self.decision.eq(decided[-1]), self.soft.eq(soft_value(m, decided, channel, len(self.soft)))]
        return record

    def _clamped(self, m: Module, exact: Value) -> Value:
        """A value out of range need only stay decisive, so its lowest bits can be left as they are."""
        bits = self._sizes.clamped_bits
        if bits == len(exact):
            return exact
        kept = (2 ** (bits - 1) - self._sizes.decisive).bit_length() - 1
        upper, sign = exact[kept : bits - 1], exact[-1]
        return Cat(
            exact[:kept], Mux(wire(m, "in_range", fits(exact, bits)), upper, (~sign).replicate(len(upper))), sign
        )


def _planes(m: Module, stored: Value, fresh: Value, plane: Value, decoding: Value) -> tuple[Value, Value]:
    """A clock after the `stored` planes: those with `fresh` in `plane`, and a clock later still, the plane before."""
    by_bit = split(register(m, "planes", stored), PLANES)
    updated = (
        Mux(plane[index] | ~decoding, bit, planes[index])
        for bit, planes in zip(fresh, by_bit, strict=True)
        for index in range(PLANES)
    )
    return Cat(updated), register(m, "decided", Cat((planes & plane.rotate_right(1)).any() for planes in by_bit))
