"""What `treeldpc bench` runs, and the targets that it holds the results to."""

from dataclasses import dataclass
from enum import StrEnum

WIMAX = "WIMAX"
"""Stands in a command for the matrix file that the user supplies."""


class Kind(StrEnum):
    """How a row is run."""

    CORE = "core"
    BITSTREAM = "bitstream"
    COMMAND = "command"
    MONTE_CARLO = "monte-carlo"
    LOSS = "loss"


@dataclass(frozen=True)
class Goal:
    """A bound on one of a row's figures, which is shown in `unit` after dividing it by `scale`."""

    figure: str
    unit: str
    least: float | None = None
    most: float | None = None
    scale: float = 1

    def met(self, value: float | None) -> bool:
        """A figure that could not be measured misses."""
        if value is None:
            return False
        value /= self.scale
        return (self.least is None or value >= self.least) and (self.most is None or value <= self.most)

    def __str__(self) -> str:
        return f"≥ {self.least:,g} {self.unit}" if self.most is None else f"≤ {self.most:,g} {self.unit}"


@dataclass(frozen=True)
class Row:
    """`command` holds the arguments of `treeldpc`. `before` is another command, which is run first and not timed."""

    name: str
    kind: Kind
    command: str
    goals: tuple[Goal, ...] = ()
    before: str = ""

    @property
    def needs_wimax(self) -> bool:
        """Whether the row is skipped without the user's file."""
        return WIMAX in self.command.split()


def _core(name: str, options: str, *goals: Goal) -> Row:
    return Row(name, Kind.CORE, f"measure {options}", goals)


def _bitstream(name: str, options: str, *goals: Goal) -> Row:
    estimate = Goal("estimate_error", "% error in the LUT estimate", most=20, scale=0.01)
    return Row(f"bit-{name}", Kind.BITSTREAM, f"bitstream {options}", (*goals, estimate))


def _mbps(least: float) -> Goal:
    return Goal("coded_mbps", "Mb/s coded", least)


def _mhz(least: float) -> Goal:
    return Goal("fmax_mhz", "MHz", least)


def _per_lut(least: float) -> Goal:
    return Goal("edge_updates_per_second_per_lut", "M edge updates/s per LUT", least, scale=1e6)


def _seconds(most: float) -> Goal:
    return Goal("seconds", "s", most=most)


def _megabytes(most: float) -> Goal:
    return Goal("megabytes", "MB", most=most)


def _ring(name: str, code: str, ebn0_db: float, mbps: float, *goals: Goal) -> Row:
    options = f"{code} --board ulx3s --ebn0 {ebn0_db}"
    return _core(f"ring-{name}", options, _mbps(mbps), Goal("luts", "LUTs", most=36_000), *goals)


def _loss(code: str, most_db: float = 0.25) -> Row:
    floor = Goal("own_floor_errors", "errors that the yardstick does not make", most=4)
    return Row(f"loss-{code}", Kind.LOSS, f"gen {code}", (Goal("deep_loss_db", "dB loss", most=most_db), floor))


_DOUBLED = Goal("gain", "times the first release", 2)
_FOLDED_8 = (_mhz(100), Goal("edge_updates_per_clock", "edges a clock", 6.4), Goal("loss_db", "dB loss", most=0.3))

ROWS = (
    _core(
        "ring-273",
        "type2_l3_p2s4 --board ulx3s --ebn0 4",
        _mbps(2200),
        Goal("fixed_coded_mbps", "Mb/s at 10 iterations", 200),
        _per_lut(2.4),
        _mhz(100),
        Goal("luts", "LUTs", most=25_000),
    ),
    _core("ring-273-12f", "type2_l3_p2s4 --board ulx3s-12f --ebn0 4", _mbps(600)),
    _core("ring-273-icebreaker", "type2_l3_p2s4 --board icebreaker --ebn0 4", _mbps(40)),
    _ring("4161", "type2_l3_p2s6", 5, 120),
    _ring("257", "type1b_p2s4", 4, 1000, _per_lut(1.5)),
    _ring("1025", "type1b_p2s5", 4, 500),
    _ring("4097", "type1b_p2s6", 5, 80),
    _ring("16385", "type1b_p2s7", 5, 25),
    _ring("585", "type2_l4_p2s3", 4, 1200, _per_lut(1.5)),
    _ring("820", "type2_l4_p3s2", 4, 750),
    _ring("wifi-648", "wifi_n648_r12", 3, 450, _per_lut(0.9)),
    _ring("wifi-1944", "wifi_n1944_r56", 4, 800),
    _core("parallel-73", "type2_l3_p2s3 --arch parallel --board ulx3s --ebn0 5", _mbps(1500)),
    _core(
        "parallel-21",
        "type2_l3_p2s2 --arch parallel --llr-bits 4 --message-bits 4 --board ulx3s --ebn0 5",
        _per_lut(1.3),
    ),
    _core("folded-257", "type1b_p2s4 --arch folded --lanes 8 --board ulx3s --ebn0 4", *_FOLDED_8),
    _core("folded-wifi", "wifi_n648_r12 --arch folded --lanes 8 --board ulx3s --ebn0 3", *_FOLDED_8),
    _core("folded-wimax", f"{WIMAX} --arch folded --lanes 8 --board ulx3s --ebn0 3", *_FOLDED_8),
    _core("folded-icebreaker", "type1a_l5 --arch folded --board icebreaker --ebn0 5", _mhz(35)),
    _bitstream(
        "273",
        "type2_l3_p2s4 --board ulx3s",
        _mbps(2000),
        Goal("tester_frames_per_second", "M frames/s in the tester", 1.5, scale=1e6),
        Goal("tester_share", "% of the decoder's rate in the tester", 80, scale=0.01),
        Goal("tool_seconds", "min to build", most=10, scale=60),
    ),
    _bitstream("273-12f", "type2_l3_p2s4 --board ulx3s-12f", _mbps(600)),
    _bitstream("273-icebreaker", "type2_l3_p2s4 --board icebreaker", _mbps(40)),
    _bitstream("273-hx8k", "type2_l3_p2s4 --board ice40-hx8k"),
    _bitstream("tmcc", "type2_l3_p2s4 --shorten 0:89 --output message --board ulx3s", _mbps(800)),
    _bitstream("65", "type1b_p2s3 --arch ring --lanes 1 --turns 1 --board ulx3s"),
    _bitstream("85", "type2_l4_p2s2 --arch ring --lanes 5 --turns 1 --board ulx3s"),
    _bitstream("257", "type1b_p2s4 --board ulx3s"),
    _bitstream("585", "type2_l4_p2s3 --board ulx3s"),
    _bitstream("820", "type2_l4_p3s2 --board ulx3s"),
    _bitstream("1025", "type1b_p2s5 --board ulx3s"),
    _bitstream("1057", "type2_l3_p2s5 --board ulx3s"),
    _bitstream("wimax", f"{WIMAX} --board ulx3s"),
    _bitstream("46-icebreaker", "type1a_l5 --board icebreaker"),
    Row("gen", Kind.COMMAND, "gen type2_l3_p2s4", (_seconds(20),)),
    Row("gen-large", Kind.COMMAND, "gen type1b_p7s2", (_seconds(60), _megabytes(2000))),
    Row("gen-longest", Kind.COMMAND, "gen type1b_p2s7", (_seconds(300), _megabytes(4000))),
    Row("cosim", Kind.COMMAND, "cosim core --frames 1000", (_seconds(180),), before="gen type2_l3_p2s4 -o core"),
    Row("info", Kind.COMMAND, "info type1b_p7s2", (_seconds(5),)),
    Row("info-large", Kind.COMMAND, "info type1b_p2s7", (_seconds(60), _megabytes(1000))),
    Row(
        "monte-carlo",
        Kind.MONTE_CARLO,
        "ber type2_l3_p2s4 --ebn0 3.5 --max-iterations 15",
        (
            Goal("speedup", "times the `ldpc` package", 25),
            Goal("scaling", "times as fast on two workers", 1.7),
            Goal("peak_megabytes", "MB a worker", most=500),
            _DOUBLED,
        ),
    ),
    Row("monte-carlo-wifi", Kind.MONTE_CARLO, "ber wifi_n648_r12 --ebn0 2.5 --max-iterations 15", (_DOUBLED,)),
    _loss("type2_l3_p2s4", 0.1),
    *map(_loss, ("type2_l3_p2s3", "type1a_l5", "type1b_p2s3", "type1b_p2s4", "type2_l4_p3s1", "type2_l4_p2s2")),
    *map(_loss, ("wifi_n648_r12", "wifi_n648_r34", "wifi_n648_r56")),
)
