"""The posteriors of every `lanes`-th column."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.lib.logic import delayed, fits, register, wire
from treeldpc.hdl.lib.ram import Write, memory
from treeldpc.hdl.lib.repeated import Repeated
from treeldpc.hdl.sizing.memories import RAM_LATENCY

from ..sizes import PLANES, Sizes


class Bank(Repeated):
    """Each clock gives one posterior to a check and adds one change to another. Each job has its own copy to read.

    While `running`: `posterior` follows `read_address` by 2 clocks. `change` follows `land_address` by 1, the sum is
    written the clock after if `write`, its sign going to the one-hot `plane`, and the clock after that `decision` is
    the column's bit in the plane before.

    From the clock after `running` falls: `llr` is written at `load_address` a clock later, its sign going to every
    plane, and `decision` follows `unload_address` by 3 clocks.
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
            "change": In(signed(sizes.arithmetic.message_bits + 1)),
            "llr": In(signed(sizes.arithmetic.llr_bits)),
            "posterior": Out(signed(sizes.clamped_bits)),
            "decision": Out(1),
        }
        super().__init__(sizes, addresses | members)

    def logic(self) -> Module:
        m = Module()
        bits, depth = self._sizes.posterior_bits, self._sizes.idle_address + 1
        decoding = register(m, "decoding", self.running)

        landing = delayed(m, "landing", self.land_address, RAM_LATENCY - 1)
        target = register(m, "target", Mux(decoding, landing, self.load_address))
        updated = Signal(bits + PLANES)
        write = Write(target, updated, self.write)
        source = Mux(decoding, self.land_address, self.unload_address)
        stored = memory(m, "for_changes", depth, bits + PLANES, source, write)

        base = register(m, "base", Mux(decoding, stored[:bits], 0), signed(bits))
        planes = register(m, "planes", stored[bits:])
        addend = register(m, "addend", Mux(decoding, self.change, self.llr))
        total = wire(m, "total", base + addend, signed(bits))
        signs = (Mux(self.plane[index] | ~decoding, total[-1], planes[index]) for index in range(PLANES))
        m.d.comb += [
            updated.eq(Cat(total, *signs)),
            self.decision.eq(register(m, "decided", (planes & self.plane.rotate_right(1)).any())),
        ]

        exact = register(m, "exact", memory(m, "for_checks", depth, bits, self.read_address, write))
        m.d.comb += self.posterior.eq(self._clamped(m, exact))
        return m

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
