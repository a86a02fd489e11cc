"""The default designs' curves down to a frame error rate of 1e-10, and the time that two such curves take."""

from treeldpc.codes.paper import PAPER_CODES

from ..curves import DEPTH, RUNS, RareCurve, TimedCurve
from ..row import Row, Table, Target


def _table(name: str, level: str, flag: str) -> Table:
    columns = {
        "code": "`{options}`",
        "(n,k)": "({n},{k})",
        "bits": "{llr_bits}/{message_bits}",
        **{f"1e-{power}": f"{{at_1e{power}:{level}}}" for power in (5, 8, 10)},
        "next point": "{level:.3g}: {fer:.0e} ({fer_low:.0e} to {fer_high:.0e})",
        "commonest class": "({a},{b}) {share:.0%}",
        "method": "{method}",
        "CPU s": "{cpu_seconds:,.0f}",
    }
    return Table(name, columns, ("--rare", "--runs", flag), names_rows_not_run=True)


_CURVES, _FIELD_CURVES = _table("curves", ".1f", "--ebn0"), _table("field curves", ".2g", "--crossover")
_TOO_LONG = "type1b_p7s2"  # the only one of the paper's tables with n above 1,057
_TOO_WEAK = "type2_l3_p5s2"  # as a binary code it has rate 1/651, and needs a higher Eb/N0 than `ber` takes
_SLOWEST = "dvbs2_short_r12"
_STANDARDS = (
    *("wifi_n648_r34", "ccsds_tc_n256", "ccsds_ar4ja_k1024_r23", "ccsds_c2"),
    *("nr --use nr_bg1_z32 --rows 24", _SLOWEST),
)


def _reaches(fer: float) -> Target:
    return Target("lowest_fer", "as the lowest frame error rate", most=fer)


def _timed(code: str, options: str, fer: float, most_minutes: float) -> Row:
    targets = Target("cpu_seconds", "minutes of CPU time", most=most_minutes, scale=60), _reaches(fer)
    return TimedCurve(f"curve-{code}", f"ber {code} --rare {options}", _CURVES, targets)


def _curve(code: str) -> Row:
    name, command = f"curve-{code.split()[0]}", f"ber {code} --rare --ebn0 X"
    return RareCurve(name, command, _CURVES, [_reaches(DEPTH)], runs=2 if code == _SLOWEST else RUNS)


def _field_curve(code: str, field: int) -> Row:
    command = f"ber {code} --field {field} --decoder fixed --rare --crossover X"
    return RareCurve(f"curve-{code}-gf{field}", command, _FIELD_CURVES, [_reaches(DEPTH)])


_TIMED = {
    "type2_l3_p2s4": ("--ebn0 3:7:0.5", 1e-13, 2),
    "wifi_n1944_r12": (f"--runs {RUNS} --ebn0 1.75:3.75:0.25", DEPTH, 2 * RUNS),
}
_PAPER = [each for each in PAPER_CODES if each.name != _TOO_LONG]
_BINARY = (*(each.name for each in _PAPER if each.field == 2 and each.name != _TOO_WEAK), "wifi_n1944_r12", *_STANDARDS)

ROWS = (
    *(_timed(code, *_TIMED[code]) if code in _TIMED else _curve(code) for code in _BINARY),
    *(_field_curve(each.name, each.field) for each in _PAPER if each.field > 2),
)
