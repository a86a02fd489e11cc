"""Give each cell of the JSON that nextpnr has packed a site, and write it for nextpnr to route."""

import argparse
import gc
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from treeldpc.common.files import write_atomic

from ..family import CORE_CLOCK
from .annealing import anneal
from .circuit import Circuit
from .die import DIES
from .slots import legalised
from .spreading import spread


def place(module: dict[str, Any], seed: int, slack_ns: float) -> bool:
    """Whether there was room. A clock beside the core's has a period that is `slack_ns` longer."""
    die, rng = DIES[module["settings"]["arch.type"][-3:]], np.random.default_rng(seed)
    core_clocks = {net["bits"][0] for name, net in module["netnames"].items() if CORE_CLOCK in name}
    circuit = Circuit(module["cells"], core_clocks, slack_ns if core_clocks else 0)
    if not (layout := legalised(circuit.clusters, die, spread(circuit, die, rng))):
        return False
    slots = anneal(circuit, layout, rng)
    for name, (cluster, offset) in circuit.places.items():
        cell = module["cells"][name]
        cell["attributes"]["BEL"] = die.site(cell["type"], int(slots[cluster]) + offset)
    _keep_open_pins(module)
    for name in ("seed", "router"):  # these would override nextpnr's options
        del module["settings"][name]
    return True


def _keep_open_pins(module: dict[str, Any]) -> None:
    """nextpnr forgets a pin that it reads without a net, and would then not tie a block RAM's unused inputs."""
    for cell in module["cells"].values():
        for nets in cell["connections"].values():
            nets[:] = nets or ["x"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, kind in {"packed": Path, "placed": Path, "seed": int, "slack_ns": float}.items():
        parser.add_argument(name, type=kind)
    args = parser.parse_args()
    gc.disable()  # it would go through millions of live objects, again and again
    netlist = json.loads(args.packed.read_bytes())
    (module,) = netlist["modules"].values()
    if not place(module, args.seed, args.slack_ns):
        sys.exit("error: unable to place every cell")
    write_atomic(args.placed, json.dumps(netlist))


if __name__ == "__main__":
    main()
