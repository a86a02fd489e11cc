"""The default arithmetic against sum-product, over GF(p) and on the standards' codes."""

from typing import Any

from .row import Goal, Kind, Row, Table

_SHARE = 0.93
_ITERATIONS = 25
_WIDTHS = {"LLR / message bits": "{llr_bits} / {message_bits}"}
_FIELDS = Table(
    "field-margins",
    {
        "code": "`{code}` ({n},{k}), GF({field})",
        **_WIDTHS,
        "FER (errors a point)": "{fer:.0e} ({errors})",
        "at crossover": "{crossover:.4f}",
        "that over 0.93": "{harder:.4f}",
        "sum-product's FER there, flooding / layered": "{flooding:.1e} / {layered:.1e}",
    },
)
_STANDARDS = Table(
    "standard-losses",
    {
        "code": "{code}",
        "rate": "{rate:.2f}",
        **_WIDTHS,
        "sum-product at 1e-3, dB": "{reference_db:.2f}",
        "loss, dB": "{loss_db:+.2f} ± {error_db:.2f}",
        "errors 1 dB higher (own)": "{floor_errors} ({own_floor_errors}) in {floor_frames:,}",
    },
)


def _field(code: str, field: int, deep: int = 0) -> Row:
    """At a frame error rate of 1e-2, or at 1e-5 with `deep` errors a point."""

    def figures() -> dict[str, Any]:
        from ..margins import field_margin

        return field_margin(code, field, *((1e-5, deep) if deep else (1e-2, 400)), _SHARE)

    goal = Goal("lead", "times our frame errors, for sum-product", least=1)
    command = f"ber {code} --field {field} --decoder fixed --crossover X"
    return Row(f"margin-{code}{'-deep' * bool(deep)}", Kind.FUNCTION, command, (goal,), table=_FIELDS, function=figures)


def _standard(core: str, lanes: int, code: str, rows: int = 0, suffix: str = "", **given: Any) -> Row:
    def figures() -> dict[str, Any]:
        from ..margins import standard_loss

        return standard_loss(core, code, rows, lanes, _ITERATIONS, **given)

    goals = Goal("loss_db", "dB loss", most=0.3), Goal("own_floor_errors", "errors of its own in 300,000", most=3)
    options = f"--arch block --lanes {lanes} --use {code}{f' --rows {rows}' * (rows > 0)}"
    options += "".join(f" --{name.replace('_', '-')} {value}" for name, value in given.items())
    command = f"ber {core} {options} --max-iterations {_ITERATIONS} --ebn0 X"
    name = f"loss-{code}{f'-{rows}' * (rows > 0)}-block{suffix}"
    return Row(name, Kind.FUNCTION, command, goals, table=_STANDARDS, function=figures)


ROWS = (
    *(_field(code, 3) for code in ("type2_l3_p3s2", "type2_l4_p3s2", "type1b_p3s3", "type1b_p3s2", "type2_l6_p3s1")),
    _field("random_n300_m150_s1", 3),
    *(_field(code, 5) for code in ("type2_l3_p5s2", "type2_l3_p5s1")),
    *(_field(code, 7) for code in ("type1b_p7s1", "type2_l4_p7s1")),
    _field("type2_l3_p11s1", 11),
    _field("type2_l3_p3s2", 3, deep=40),
    _field("type2_l3_p5s1", 5, deep=40),
    _field("type2_l4_p3s2", 3, deep=10),
    _field("type1b_p3s3", 3, deep=10),
    _field("type2_l3_p5s2", 5, deep=10),
    *(_standard("wifi", 27, f"wifi_n648_r{rate}") for rate in (12, 34, 56)),
    *(_standard(code, 16, code) for code in (f"ccsds_ar4ja_k1024_r{rate}" for rate in (12, 23, 45))),
    *(_standard("nr", 64, *choice) for choice in (("nr_bg2_z52", 0), ("nr_bg1_z32", 24), ("nr_bg1_z64", 4))),
    *(_standard("dvbs2", 72, f"dvbs2_short_r{rate}") for rate in (14, 12, 89)),
    _standard("dvbs2", 72, "dvbs2_normal_r12"),
    _standard("dvbs2_short_r14", 72, "dvbs2_short_r14", suffix="-alone"),
)
