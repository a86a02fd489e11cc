"""The Waksman networks between the banks and the lanes."""

from collections.abc import Sequence

from amaranth import Module, Mux, Value

from treeldpc.hdl.lib.logic import register, wire

from ..waksman import stages, switches


def forward(m: Module, name: str, values: Sequence[Value], controls: Sequence[Value]) -> list[Value]:
    """The permuted values, `stages` clocks later. A switch's control must come `stage` clocks after the values."""
    wires = list(values)
    for stage in range(stages(len(wires))):
        _swap(m, name, wires, controls, stage, 1)
        wires = [register(m, f"{name}{index}_stage{stage}", value) for index, value in enumerate(wires)]
    return wires


def backward(m: Module, name: str, values: Sequence[Value], controls: Sequence[Value]) -> list[Value]:
    """The inverse of `forward`. Its stages come in the opposite order, and the last register is left to the caller."""
    wires = list(values)
    for stage in reversed(range(stages(len(wires)))):
        _swap(m, name, wires, controls, stage, -1)
        if stage:
            wires = [register(m, f"{name}{index}_stage{stage}", value) for index, value in enumerate(wires)]
    return wires


def _swap(m: Module, name: str, wires: list[Value], controls: Sequence[Value], stage: int, order: int) -> None:
    for index, (a, b, switch_stage) in list(enumerate(switches(len(wires))))[::order]:
        if switch_stage == stage:
            wires[a], wires[b] = (
                wire(m, f"{name}{a}_switch{index}", Mux(controls[index], wires[b], wires[a])),
                wire(m, f"{name}{b}_switch{index}", Mux(controls[index], wires[a], wires[b])),
            )
