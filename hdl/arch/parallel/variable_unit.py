"""A pipelined variable node that takes all its edges at once."""

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.core.magnitudes import soft_value
from treeldpc.hdl.lib.logic import delayed, register, wire
from treeldpc.hdl.lib.repeated import Repeated
from treeldpc.hdl.lib.sums import Term, add, pipelined_sum
from treeldpc.hdl.sizing.numbers import posterior_bits

from .loop import Loop


class VariableUnit(Repeated):
    """One frame a clock. It carries each frame's channel LLR round the loop.

    With `fresh`, a new frame's `llr` takes the place of the old one's for the next clock's `messages`. `sign` follows
    those after `sum_stages` clocks, and `inverted_values`, the posterior less each message, one clock later. Any
    `soft` output follows `sign` by `SOFT_LATENCY` clocks.
    """

    kind = "variable"
    keep = True

    def __init__(self, loop: Loop, degree: int) -> None:
        self._loop, self._degree = loop, degree
        members = {"fresh": In(1), "llr": In(loop.arithmetic.llr_bits), "sign": Out(1)}
        if degree:
            members["messages"] = In(degree * loop.arithmetic.message_bits)
            members["inverted_values"] = Out(degree * loop.value_bits)
        if loop.extras.soft:
            members["soft"] = Out(loop.result_bits)
        super().__init__((loop, degree), members)

    def logic(self) -> Module:
        m = Module()
        loop, arithmetic = self._loop, self._loop.arithmetic

        channel = Signal(signed(arithmetic.llr_bits), reset_less=True)
        summed = delayed(m, "channel", channel, loop.sum_stages)
        m.d.sync += channel.eq(
            Mux(self.fresh, self.llr, delayed(m, "channel", summed, loop.check_stages, loop.sum_stages))
        )
        messages = [self.messages.word_select(i, arithmetic.message_bits).as_signed() for i in range(self._degree)]

        terms = [*(Term(message, arithmetic.message_max) for message in messages), Term(channel, arithmetic.llr_max)]
        # x - y is ~(~x + y). The inner inversion is shared by all edges, and the outer merges into the check's LUTs.
        inverted = register(m, "inverted_posterior", ~pipelined_sum(m, terms, loop.sum_stages))
        m.d.comb += self.sign.eq(~inverted[-1])
        if loop.extras.soft:
            exact = wire(m, "posterior", ~inverted, signed(posterior_bits(self._degree, arithmetic)))
            soft = soft_value(
                m, exact, summed if loop.extras.soft == "extrinsic" else None, min(len(exact), loop.result_bits)
            )
            m.d.comb += self.soft.eq(soft.as_signed())
        if messages:
            bits = posterior_bits(self._degree - 1, arithmetic)
            own = (delayed(m, f"message{i}", message, loop.sum_stages) for i, message in enumerate(messages))
            values = [register(m, f"value{i}", add(m, f"value{i}", inverted, x, bits)) for i, x in enumerate(own)]
            m.d.comb += self.inverted_values.eq(Cat(Cat(v, v[-1].replicate(loop.value_bits - bits)) for v in values))
        return m
