"""The search for a symmetry, in codes whose rows and columns are shuffled."""

import time
from functools import partial
from typing import Any

from treeldpc.codes import load_code

from .row import Goal, Kind, Row, Table, seconds

_TABLE = Table(
    "symmetry search",
    {"code": "`{code}`", "ones": "{edges:,}", "order found": "{order:,}", "CPU seconds": "{seconds:.2f}"},
)


def _search(name: str) -> dict[str, Any]:
    code = load_code(name).shuffled(1)
    started = time.process_time()
    order = code.symmetry.order if code.symmetry else 1
    return {"code": name, "edges": code.edges, "order": order, "seconds": time.process_time() - started}


def _row(label: str, name: str, *goals: Goal) -> Row:
    command = f"export {name} --shuffle 1 -o h.alist"
    return Row(f"search-{label}", Kind.FUNCTION, command, goals, table=_TABLE, function=partial(_search, name))


def _found(label: str, name: str, order: int) -> Row:
    return _row(label, name, seconds(30), Goal("order", "as the order", order))


ROWS = (
    _found("273", "type2_l3_p2s4", 273),
    _found("1057", "type2_l3_p2s5", 1057),
    _found("1023", "eg_p2s5", 1023),
    _found("1025", "type1b_p2s5", 1057),
    _found("820", "type2_l4_p3s2", 82),
    _found("wifi-1944", "wifi_n1944_r12", 81),
    _row("random", "random_n10000_m5000_s1", seconds(2)),
)
