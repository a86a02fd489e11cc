"""Where a lane keeps its messages from one iteration to the next."""

from amaranth import Cat, Module, Mux, Value

from treeldpc.hdl.core.check_unit import CheckUnit
from treeldpc.hdl.core.magnitudes import negated_if
from treeldpc.hdl.core.symbol_check import SymbolCheck
from treeldpc.hdl.lib.delay_lines import chained
from treeldpc.hdl.lib.logic import delayed, register, unless, wire
from treeldpc.hdl.lib.trees import inclusive_or, staged

from ..timing.messages import PACKING, Store


def recalled(
    m: Module, store: Store, check: CheckUnit | SymbolCheck, read: Value, write: Value, forget: Value
) -> Value:
    """The check's messages after `clocks`, or zero two clocks after `forget`, or after `read` is the zero word."""
    if store.packed:
        assert isinstance(check, CheckUnit)
        return _unpacked(
            m, store, chained(m, "store", _packed(m, check), store.chain, store.depth, read, write), check, forget
        )
    if not store.in_ram(len(check.messages) // store.message_bits):
        stored = delayed(m, "stored", check.messages, store.clocks - 1)
    else:
        stored = chained(m, "store", check.messages, store.chain, store.depth, read, write)
        if store.has_zero_word:
            return stored
    return register(m, "recalled", unless(register(m, "forgotten", forget), stored))


def _unpacked(m: Module, store: Store, word: Value, check: CheckUnit, forget: Value) -> Value:
    degree, size = len(check.signs), store.message_bits - 1
    signs, position = register(m, "old_signs", word[:degree]), word[degree + 2 * size :]
    minima = register(m, "old_minima", unless(forget, word[degree : degree + 2 * size]))
    holder = register(m, "old_holder", Cat(position == edge for edge in range(degree)))
    magnitudes = (wire(m, "old", Mux(holds, minima[size:], minima[:size]), size + 1) for holds in holder)
    return register(m, "recalled", Cat(map(negated_if, signs, magnitudes)))


def _packed(m: Module, check: CheckUnit) -> Value:
    holders = list(check.holder)
    position = [
        staged(m, f"position{bit}", [x for edge, x in enumerate(holders) if edge >> bit & 1], PACKING, inclusive_or)
        for bit in range((len(holders) - 1).bit_length())
    ]
    return Cat(delayed(m, "packed", Cat(check.signs, check.smallest, check.second), PACKING), position)
