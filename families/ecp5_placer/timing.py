"""Static timing analysis: which wires are critical."""

import numpy as np

from .circuit import Arcs
from .compiled import kernel


@kernel
def slacks(arcs: Arcs, wire_ns: np.ndarray) -> tuple[float, np.ndarray]:
    """The longest path, and by how much the longest one through each wire is shorter."""
    source, target, wire, ns, arrival = arcs.source, arcs.target, arcs.wire, arcs.ns.copy(), arcs.launch.copy()
    for arc in range(len(source)):
        if wire[arc] >= 0:
            ns[arc] += wire_ns[wire[arc]]
        arrival[target[arc]] = max(arrival[target[arc]], arrival[source[arc]] + ns[arc])
    period, rest, slack = arrival[-1], np.full(len(arrival), -np.inf), np.full(len(wire_ns), np.inf)
    rest[-1] = 0
    for arc in range(len(source) - 1, -1, -1):
        onward = ns[arc] + rest[target[arc]]
        rest[source[arc]] = max(rest[source[arc]], onward)
        if wire[arc] >= 0:
            slack[wire[arc]] = min(slack[wire[arc]], period - arrival[source[arc]] - onward)
    return period, slack


def criticalities(slack: np.ndarray, softness_ns: float, total: float, most: float) -> np.ndarray:
    """Weights that fall by a factor of e for each `softness_ns` of slack, and add up to about `total`.

    None is above `most`, so that a path which cannot be shortened does not take it all.
    """
    weights = np.exp(-np.minimum(slack / softness_ns, 30))
    scale = total / weights.sum()
    for _ in range(4):
        scale *= total / np.minimum(scale * weights, most).sum()
    return np.minimum(scale * weights, most)
