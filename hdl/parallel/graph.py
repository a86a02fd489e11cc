"""The Tanner graph in hardware: one unit a node."""

from amaranth import Cat, Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..check_unit import CheckUnit
from ..logic import delayed
from ..replica import replica
from .loop import Loop
from .variable_unit import VariableUnit

_VARIABLES_A_REPLICA = 4


class Graph(wiring.Component):
    """A loop `depth` clocks deep that never stalls, with another frame in each stage. A pass is one iteration.

    A clock after `fresh`, the frame in `llrs` replaces the one that is about to go round again. `signs` are a frame's
    decisions `1 + sum_stages` clocks after it enters, and again after each pass.
    """

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        n = loop.code.n
        super().__init__({"fresh": In(1), "llrs": In(n * loop.arithmetic.llr_bits), "signs": Out(n)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        loop, code, arithmetic = self._loop, self._loop.code, self._loop.arithmetic

        variables = [VariableUnit(loop, int(degree)) for degree in code.column_degrees]
        fresh = [replica(m, f"fresh{i}", self.fresh) for i in range(-(-code.n // _VARIABLES_A_REPLICA))]
        for column, variable in enumerate(variables):
            m.submodules[f"variable{column}"] = variable
            m.d.comb += [
                variable.fresh.eq(fresh[column // _VARIABLES_A_REPLICA]),
                variable.llr.eq(self.llrs.word_select(column, arithmetic.llr_bits)),
            ]
        m.d.comb += self.signs.eq(Cat(variable.sign for variable in variables))

        arriving: list[list[Value]] = [[] for _ in variables]
        for row in range(code.m):
            if not (columns := code.row(row).tolist()):
                continue
            m.submodules[f"check{row}"] = check = CheckUnit(len(columns), loop.value_bits, arithmetic)
            values = (variables[c].values.word_select(len(arriving[c]), loop.value_bits) for c in columns)
            m.d.comb += check.values.eq(Cat(values))
            messages = delayed(m, f"padding{row}", check.messages, loop.check_stages - check.latency)
            for edge, column in enumerate(columns):
                arriving[column].append(messages.word_select(edge, arithmetic.message_bits))
        m.d.comb += [unit.messages.eq(Cat(x)) for unit, x in zip(variables, arriving, strict=True) if x]
        return m
