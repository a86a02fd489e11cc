"""The tables of the benchmark page. They stand between marks in the page, whose other text is left alone."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from treeldpc.common.errors import BadInput
from treeldpc.common.files import write_atomic

from .rows import Goal, Kind, Row
from .store import Figures, Result

_DESIGN = {"code": "`{code}` ({n},{k})", "architecture": "{shape}", "board": "{board}"}
_SIZE = {"LUTs (estimate)": "{luts:,} ({estimated_luts:,})", "FFs": "{ffs:,}", "block RAMs": "{brams}"}
_CORE = {
    **_DESIGN,
    **_SIZE,
    "MHz (seed)": "{fmax_mhz:.1f} ({seed})",
    "latency, clocks": "{latency_cycles:,} / {fixed_latency_cycles:,}",
    "Eb/N0, dB": "{ebn0:.1f}",
    "Mb/s coded / info": "{coded_mbps:,.1f} / {info_mbps:,.1f}",
    "same, 10 iterations": "{fixed_coded_mbps:,.1f} / {fixed_info_mbps:,.1f}",
    "loss, dB": "{loss_db:.2f}",
    "edges a clock": "{edge_updates_per_clock:,.1f}",
    "M edge updates/s per LUT": "{edge_updates_per_second_per_lut_millions:.2f}",
}
_BITSTREAM = {
    **_DESIGN,
    **_SIZE,
    "closes at, MHz (seed)": "{fmax_mhz:.1f} ({seed})",
    "clock, MHz": "{clock_mhz:.1f}",
    "Mb/s coded": "{coded_mbps:,.1f}",
    "tester, frames/s (share)": "{tester_frames_per_second:,.0f} ({tester_share:.0%})",
    "build, s": "{tool_seconds:,.0f}",
}
_COMMAND = {"time, s": "{seconds:.1f}", "CPU time, s": "{cpu_seconds:.1f}", "peak memory, MB": "{megabytes:,.0f}"}
_MONTE_CARLO = {
    "frames/s, one worker": "{frames_per_second:,.0f}",
    "`ldpc` package": "{ldpc_frames_per_second:,.0f}",
    "ratio": "{speedup:.0f}",
    "gain from a second worker": "{scaling:.2f}",
    "peak memory of a worker, MB": "{peak_megabytes:,.0f}",
}
_LOSS = {
    "(n,k)": "({n},{k})",
    "architecture": "{shape}",
    "LLR / message bits": "{llr_bits} / {message_bits}",
    "loss at 1e-2, dB": "{shallow_loss_db:+.2f} ± {shallow_error_db:.2f}",
    "yardstick at 1e-5, dB": "{yardstick_db:.2f} ({yardstick})",
    "loss at 1e-5, dB": "{deep_loss_db:+.2f} ± {deep_error_db:.2f}",
    "errors in 2 million, 1 dB higher (own)": "{floor_errors} ({own_floor_errors})",
}
_COLUMNS = {
    Kind.CORE: _CORE,
    Kind.BITSTREAM: _BITSTREAM,
    Kind.LOSS: _LOSS,
    Kind.COMMAND: _COMMAND,
    Kind.MONTE_CARLO: _MONTE_CARLO,
}


def write_page(path: Path, rows: Sequence[Row], results: Mapping[str, Result]) -> None:
    """Bring the page's tables up to date. A table that the page has no marks for is added at its end."""
    try:
        text = path.read_bytes().decode() if path.exists() else "# Benchmarks\n"
    except UnicodeDecodeError as error:
        raise BadInput(f"{path} is not UTF-8 text; save it as that") from error
    shown = {
        row.name: results[row.name] for row in rows if row.name in results and results[row.name].command == row.command
    }
    grouped: dict[str, list[Row]] = {str(kind): [] for kind in _COLUMNS}
    for row in rows:
        grouped.setdefault(row.table.name if row.table else row.kind, []).append(row)
    tables = {name: _figures_table(members, shown) for name, members in grouped.items()}
    for name, table in {**tables, "commands": _commands_table(rows, shown), "machines": _machines(shown)}.items():
        start, end = f"<!-- bench: {name} -->", "<!-- /bench -->"
        found = re.search(f"{start}((?!<!-- bench:).)*?{end}", text, re.DOTALL)
        head, tail = (text[: found.start()], text[found.end() :]) if found else (f"{text}\n", "\n")
        text = f"{head}{start}\n{table}\n{end}{tail}"
    write_atomic(path, text)


def missed_goals(row: Row, figures: Figures) -> list[Goal]:
    """The targets that these figures do not meet."""
    values = ((goal, figures.get(goal.figure)) for goal in row.goals)
    return [goal for goal, value in values if isinstance(value, str) or not goal.met(value)]


def _figures_table(rows: Sequence[Row], results: Mapping[str, Result]) -> str:
    if not (rows := [row for row in rows if row.name in results]):
        return "No such row has been run."
    columns = rows[0].table.columns if rows[0].table else _COLUMNS[rows[0].kind]
    lines = [[row.name, *(_cell(form, results[row.name].figures) for form in columns.values())] for row in rows]
    return _table(["row", *columns], lines)


def _cell(form: str, figures: Figures) -> str:
    millions = {f"{name}_millions": value / 1e6 for name, value in figures.items() if isinstance(value, int | float)}
    try:
        return form.format_map({**figures, **millions})
    except (KeyError, TypeError, ValueError):
        return "-"  # not measured in this row


def _commands_table(rows: Sequence[Row], results: Mapping[str, Result]) -> str:
    lines = [
        [row.name, ", then ".join(f"`{command}`" for command in (row.before, row.command) if command)]
        for row in rows
        if row.name in results and row.kind != Kind.LOSS
    ]
    return _table(["row", "`treeldpc` ..."], lines)


def _machines(results: Mapping[str, Result]) -> str:
    runs = defaultdict(list)
    for name, result in results.items():
        runs[result.date, result.machine].append(name)
    return "\n".join(
        f"- {day}, {'all rows' if len(runs) == 1 else ', '.join(names)}: {machine}."
        for (day, machine), names in sorted(runs.items())
    )


def _table(header: list[str], lines: list[list[str]]) -> str:
    def cell(text: str) -> str:
        return " ".join(text.split()).replace("|", r"\|").replace("<", "&lt;")

    return "\n".join(f"| {' | '.join(map(cell, line))} |" for line in (header, ["---"] * len(header), *lines))
