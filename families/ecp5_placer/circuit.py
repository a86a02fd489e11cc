"""A packed netlist as the arrays that the placer works on."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .delays import LOGIC_INPUTS, capture_ns, launch_ns, through_ns
from .die import BLOCK, LOGIC, SLOTS

Cell = dict[str, Any]

LUT, FLIP_FLOP = 0, 1
"""The two halves of a slot. A block RAM counts as a LUT."""
TYPES = ("TRELLIS_COMB", "TRELLIS_FF", "TRELLIS_RAMW", "DP16KD")
"""Those that are placed here. The few other cells, such as pins, are left to nextpnr."""

_LUT_RAM = {f"DPRAM_COMB{z}": z for z in range(4)} | {"RAMW_BLOCK0": 4, "RAMW_BLOCK1": 5, "RAMW_SLICE": 4}
_CLOCKS = ("CLK", "WCK", "CLKA", "CLKB")
_DEDICATED = ("FCI", "DI", "WD", "WAD0", "WAD1", "WAD2", "WAD3")


class Clusters(NamedTuple):
    """Cells that move as one: a carry chain, a LUT RAM or a LUT, each with the flip-flops that it feeds directly.

    Cluster c has the parts from `starts[c]` to `starts[c + 1]`. Each takes one `half` of the slot that is so many
    `offsets` after the cluster's own, in a tile of the cluster's `kind`. An `aligned` cluster begins a tile.
    Flip-flops in a tile must have the same `tile_controls`, and those in a slice the same `slice_controls`.
    """

    starts: np.ndarray
    kind: np.ndarray
    aligned: np.ndarray
    offsets: np.ndarray
    half: np.ndarray
    tile_controls: np.ndarray
    slice_controls: np.ndarray


class Wires(NamedTuple):
    """Each connection from a driver to a sink that is routed: `[wire, end]` of its clusters and its offsets in them.

    Its `weight` is its share of its net's length, as the sinks of a large net share most of their way.
    """

    clusters: np.ndarray
    offsets: np.ndarray
    weight: np.ndarray


class Arcs(NamedTuple):
    """The timing graph, whose nodes are nets. An arc runs from its `source` along a `wire`, and in `ns` through a cell.

    The wire is -1 if it is a dedicated one. The last node is the end of every path. `launch` is the time at which a
    register drives a node, or minus infinity.
    """

    source: np.ndarray
    target: np.ndarray
    wire: np.ndarray
    ns: np.ndarray
    launch: np.ndarray


class Circuit:
    """`places` has each cell's cluster and offset."""

    def __init__(self, cells: Mapping[str, Cell], core_clocks: set[int], slack_ns: float) -> None:
        """Registers that are on none of the nets `core_clocks` have a period that is `slack_ns` longer."""
        self._cells = {name: cell for name, cell in cells.items() if cell["type"] in TYPES}
        self._drivers = {net: (name, pin) for name in self._cells for pin, net in self._pins(name, "output")}
        self.places: dict[str, tuple[int, int]] = {}
        self.clusters = self._clustered()
        self.wires, self.arcs = self._connected(core_clocks, slack_ns)

    def _pins(self, name: str, direction: str) -> Iterator[tuple[str, int]]:
        cell = self._cells[name]
        directions = cell["port_directions"]
        return ((pin, nets[0]) for pin, nets in cell["connections"].items() if nets and directions[pin] == direction)

    def _anchor(self, name: str) -> tuple[str, int]:
        """What a cell's cluster is called, and the cell's offset in it."""
        cell, offset = self._cells[name], 0
        while carry := cell["connections"].get("FCI") or cell["connections"].get("DI"):
            offset += "FCI" in cell["connections"]
            cell = self._cells[name := self._drivers[carry[0]][0]]
        memory, _, part = name.rpartition("$")
        return (memory, _LUT_RAM[part]) if part in _LUT_RAM else (name, offset)

    def _clustered(self) -> Clusters:
        members: dict[str, list[tuple[str, int]]] = {}
        for name in self._cells:
            anchor, offset = self._anchor(name)
            members.setdefault(anchor, []).append((name, offset))
        numbers: dict[object, int] = {}
        parts, starts, kinds, aligned = [], [0], [], []
        for number, cluster in enumerate(members.values()):
            for name, offset in cluster:
                self.places[name], cell = (number, offset), self._cells[name]
                if cell["type"] == "TRELLIS_FF":
                    controls = (numbers.setdefault(each, len(numbers)) for each in _controls(cell))
                    parts.append((offset, FLIP_FLOP, *controls))
                elif cell["type"] != "TRELLIS_RAMW":  # the LUTs that it stands in for are cells too
                    parts.append((offset, LUT, -1, -1))
            starts.append(len(parts))
            kinds.append(BLOCK if cell["type"] == "DP16KD" else LOGIC)
            aligned.append(kinds[-1] == BLOCK or any(offset for _, offset in cluster))
        columns = np.ascontiguousarray(np.array(parts, np.int32).T)
        return Clusters(np.array(starts, np.int32), np.array(kinds, np.int8), np.array(aligned), *columns)

    def _connected(self, core_clocks: set[int], slack_ns: float) -> tuple[Wires, Arcs]:
        nodes = {net: number for number, net in enumerate(self._drivers)}
        launch, nets, arcs = np.full(len(nodes) + 1, -np.inf), [], []
        wires: list[tuple[int, ...]] = []
        for name, cell in self._cells.items():
            clocks = [net for pin in _CLOCKS for net in cell["connections"].get(pin, ())]
            early = slack_ns / 2 if clocks and core_clocks.isdisjoint(clocks) else 0
            outputs = [(pin, nodes[net]) for pin, net in self._pins(name, "output")]
            for pin, node in outputs:
                launch[node] = launch_ns(cell, pin) - early
            for pin, net in self._pins(name, "input"):
                if net in nodes and pin not in _CLOCKS:
                    wire = -1 if pin in _DEDICATED else len(wires)
                    if wire >= 0:
                        wires.append((*self.places[self._drivers[net][0]], *self.places[name]))
                        nets.append(net)
                    if cell["type"] == "TRELLIS_COMB" and pin in LOGIC_INPUTS:
                        arcs += [(nodes[net], node, wire, through_ns(cell, pin, to)) for to, node in outputs]
                    else:
                        arcs.append((nodes[net], len(nodes), wire, capture_ns(pin) - early))
        sinks, ends = Counter(nets), np.array(wires, np.int32).reshape(-1, 2, 2)
        weight = np.array([sinks[net] for net in nets]) ** -0.5
        table = np.array(arcs)
        source, target, along = table[:, :3].T.astype(np.int32)
        order = np.argsort(_levels(source, target, len(launch))[source], kind="stable")
        return (
            Wires(ends[..., 0].copy(), ends[..., 1].copy(), weight),
            Arcs(source[order], target[order], along[order], table[order, 3], launch),
        )


def _controls(flip_flop: Cell) -> tuple[object, object]:
    """What it shares with its tile, and with its slice."""
    nets, parameters = flip_flop["connections"], flip_flop["parameters"]
    is_async = parameters.get("SRMODE") == "ASYNC"
    return (
        (*nets["CLK"], *nets.get("LSR", ()), parameters.get("CLKMUX"), parameters.get("LSRMUX"), is_async),
        (*nets.get("CE", ()), parameters.get("CEMUX"), parameters.get("GSR")),
    )


def _levels(source: np.ndarray, target: np.ndarray, nodes: int) -> np.ndarray:
    """The most arcs on a way to each node."""
    levels = np.zeros(nodes, np.int32)
    while (behind := levels[target] <= levels[source]).any():
        np.maximum.at(levels, target[behind], levels[source[behind]] + 1)
    return levels


def offset_tiles(offsets: np.ndarray) -> np.ndarray:
    """How many columns a part lies to the right of its cluster."""
    return offsets // SLOTS
