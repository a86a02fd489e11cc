"""Ring, parallel and folded cores, alone and in bitstreams."""

from ..hardware import Bitstream, Core
from ..row import WIMAX, Row, Table, Target

CODE = {"code and options": "`{options}`"}
SIZE = {"LUTs": "{luts:,}", "FFs": "{ffs:,}", "RAMs": "{brams}"}
MHZ = {"MHz": "{fmax_mhz:.1f}"}

_CORES = Table(
    "cores",
    {
        **CODE,
        "(n,k)": "({n},{k})",
        "core": "{core}",
        **SIZE,
        **MHZ,
        "Eb/N0": "{ebn0:g}",
        "Mb/s": "{coded_mbps:,.1f}",
        "fixed Mb/s": "{fixed_coded_mbps:,.1f}",
        "latency": "{latency_cycles:,}",
        "per LUT": "{edge_updates_per_second_per_lut_millions:.2f}",
    },
    ("--board ulx3s", "--ebn0"),
)
_DEFAULTS = Table(
    "defaults",
    {"code": "`{code}`", "core": "{core}", "LUTs": "{luts:,}", **MHZ, "Mb/s": "{coded_mbps:,.1f}"},
)
_FIELDS = Table(
    "fields",
    {
        **CODE,
        "core": "{core}",
        **SIZE,
        **MHZ,
        "crossover": "{crossover:g}",
        "M symbols/s": "{msymbols_per_second:,.0f}",
    },
    ("--board", "--crossover"),
)
XC7 = Table("xc7", {**CODE, **SIZE}, ("--board", "--ebn0", "--synth-only"))
_ESTIMATES = Table(
    "estimates",
    {
        **CODE,
        "Eb/N0": "{ebn0:g}",
        "clocks a frame": "{cycles_per_frame:,.0f} ({cycles_error:+.0%})",
        "MHz": "{fmax_mhz:.0f} ({mhz_error:+.0%})",
        "LUTs": "{luts:,} ({luts_error:+.0%})",
    },
    ("--at-ebn0", "--ebn0"),
)
_BITSTREAMS = Table(
    "bitstreams",
    {
        **CODE,
        "LUTs": "{luts:,}",
        "RAMs": "{brams}",
        "MHz": "{clock_mhz:.1f}",
        "Mb/s": "{coded_mbps:,.1f}",
        "tester": "{tester_frames_per_second_millions:.2f}",
    },
    ("--board ulx3s",),
)


def mbps(least: float) -> Target:
    return Target("coded_mbps", "Mb/s", least)


def luts(most: int) -> Target:
    return Target("luts", "LUTs", most=most)


def brams(most: int) -> Target:
    return Target("brams", "block RAMs", most=most)


def _mhz(least: float) -> Target:
    return Target("fmax_mhz", "MHz", least)


def _per_lut(least: float) -> Target:
    return Target("edge_updates_per_second_per_lut", "M edge updates/s per LUT", least, scale=1e6)


def bitstream(name: str, options: str, *targets: Target) -> Row:
    estimate = Target("estimate_error", "% error in the LUT estimate", most=20, scale=0.01)
    return Bitstream(f"bit-{name}", f"bitstream {options}", _BITSTREAMS, (*targets, estimate))


def _core(name: str, options: str, *targets: Target) -> Row:
    return Core(name, f"measure {options}", _CORES, targets)


def _ring(name: str, code: str, ebn0_db: float, least: float, *targets: Target) -> Row:
    return _core(f"ring-{name}", f"{code} --board ulx3s --ebn0 {ebn0_db}", mbps(least), luts(36_000), *targets)


def _folded(name: str, code: str, ebn0_db: float) -> Row:
    command = f"measure {code} --arch folded --lanes 8 --board ulx3s --ebn0 {ebn0_db}"
    targets = _mhz(100), Target("edge_updates_per_clock", "edges a clock", 6.4), Target("loss_db", "dB loss", most=0.3)
    return Core(f"folded-{name}", command, _CORES, targets, with_loss=True)


def _default(code: str) -> Row:
    return Core(f"default-{code}", f"measure {code} --board ulx3s --ebn0 5 --frames 500 --time-limit 40", _DEFAULTS)


def _over_field(name: str, code: str, field: int, crossover: float, least: float) -> Row:
    command = f"measure {code} --field {field} --board ulx3s --crossover {crossover}"
    return Core(f"gf{field}-{name}", command, _FIELDS, [Target("msymbols_per_second", "M symbols/s", least)])


def _unfitted(name: str, options: str, ebn0_db: float, *targets: Target) -> Row:
    """A design that no model of the planner was fitted to."""
    errors = (
        Target("cycles_error_size", "% error in clocks a frame", most=15, scale=0.01),
        Target("mhz_error_size", "% error in the clock", most=25, scale=0.01),
    )
    command = f"measure {options} --at-ebn0 {ebn0_db} --ebn0 {ebn0_db}"
    return Core(f"unfitted-{name}", command, _ESTIMATES, (*errors, *targets))


_OTHER_CODES = (
    *(f"type1a_l{layers}" for layers in (3, 4, 5, 6, 7)),
    *(f"type1b_{order}" for order in ("p2s1", "p3s1", "p2s2", "p5s1", "p7s1", "p2s3", "p3s2", "p11s1", "p5s2", "p3s3")),
    *(f"type2_l3_{order}" for order in ("p2s1", "p3s1", "p2s2", "p5s1", "p7s1", "p3s2", "p5s2")),
    *(f"type2_l4_{order}" for order in ("p2s1", "p3s1", "p2s2", "p5s1", "p7s1")),
)

ROWS = (
    _core(
        "ring-273",
        "type2_l3_p2s4 --board ulx3s --ebn0 4",
        mbps(2700),
        Target("fixed_coded_mbps", "Mb/s at 10 iterations", 200),
        _per_lut(2.4),
        _mhz(100),
        luts(21_000),
    ),
    _core("ring-273-12f", "type2_l3_p2s4 --board ulx3s-12f --ebn0 4", mbps(600)),
    _core("ring-273-icebreaker", "type2_l3_p2s4 --board icebreaker --ebn0 4", mbps(40)),
    _ring("4161", "type2_l3_p2s6", 5, 120),
    _ring("257", "type1b_p2s4", 4, 1000, _per_lut(1.5)),
    _ring("1025", "type1b_p2s5", 4, 500),
    _ring("4097", "type1b_p2s6", 5, 80),
    _ring("16385", "type1b_p2s7", 5, 25),
    _ring("585", "type2_l4_p2s3", 4, 2200, _per_lut(1.5)),
    _ring("820", "type2_l4_p3s2", 4, 750),
    _core("ring-364", "type2_l6_p3s1 --board ulx3s --ebn0 4", mbps(600)),
    _core("ring-1365", "type2_l6_p2s2 --board ulx3s --ebn0 4", mbps(400)),
    _ring("wifi-648", "wifi_n648_r12", 3, 450, _per_lut(0.9)),
    _ring("wifi-1944", "wifi_n1944_r56", 4, 800),
    _core("parallel-73", "type2_l3_p2s3 --arch parallel --board ulx3s --ebn0 5", mbps(1500)),
    _core(
        "parallel-21",
        "type2_l3_p2s2 --arch parallel --llr-bits 4 --message-bits 4 --board ulx3s --ebn0 5",
        _per_lut(1.3),
    ),
    _folded("257", "type1b_p2s4", 4),
    _folded("wifi", "wifi_n648_r12", 3),
    _folded("wimax", WIMAX, 3),
    _core("folded-icebreaker", "type1a_l5 --arch folded --board icebreaker --ebn0 5", _mhz(35)),
    *map(_default, _OTHER_CODES),
    _over_field("91", "type2_l3_p3s2", 3, 0.04, 600),
    _over_field("820", "type2_l4_p3s2", 3, 0.09, 200),
    _over_field("730", "type1b_p3s3", 3, 0.03, 50),
    _over_field("651", "type2_l3_p5s2", 5, 0.04, 30),
    Core("ring-273-xc7", "measure type2_l3_p2s4 --arch ring --lanes 21 --turns 5 --beat 21 --board xc7 --ebn0 4", XC7),
    _unfitted("eg-63", "eg_p2s3 --board ulx3s-25f --min-mbps 200", 4.5, mbps(200)),
    _unfitted("ccsds-256", "ccsds_tc_n256 --board ice40-hx8k --min-mbps 10", 3.5, mbps(10)),
    _unfitted("wifi-1296", "wifi_n1296_r23 --board ulx3s-12f --max-luts 3000", 2.75, luts(3000)),
    _unfitted("random-1008", "random_n1008_m504_s1 --board ulx3s-25f --arch folded --lanes 12", 2.25),
    _unfitted("ar4ja", "ccsds_ar4ja_k1024_r12 --board ulx3s-25f --max-brams 20", 1.6, brams(20)),
    bitstream(
        "273",
        "type2_l3_p2s4 --board ulx3s",
        mbps(2000),
        Target("tester_frames_per_second", "M frames/s in the tester", 1.5, scale=1e6),
        Target("tester_share", "% of the decoder's rate in the tester", 80, scale=0.01),
        Target("tool_seconds", "min to build", most=10, scale=60),
    ),
    bitstream("273-12f", "type2_l3_p2s4 --board ulx3s-12f", mbps(600)),
    bitstream("273-icebreaker", "type2_l3_p2s4 --board icebreaker", mbps(40)),
    bitstream("273-hx8k", "type2_l3_p2s4 --board ice40-hx8k"),
    bitstream("273-tangnano9k", "type2_l3_p2s4 --board tangnano9k"),
    bitstream("273-tangnano20k", "type2_l3_p2s4 --board tangnano20k", mbps(500)),
    bitstream("273-tangprimer20k", "type2_l3_p2s4 --board tangprimer20k"),
    bitstream("tmcc", "type2_l3_p2s4 --shorten 0:89 --emit message --board ulx3s", mbps(800)),
    bitstream("65", "type1b_p2s3 --arch ring --lanes 1 --turns 1 --board ulx3s"),
    bitstream("85", "type2_l4_p2s2 --arch ring --lanes 5 --turns 1 --board ulx3s"),
    bitstream("257", "type1b_p2s4 --board ulx3s"),
    bitstream("585", "type2_l4_p2s3 --board ulx3s"),
    bitstream("820", "type2_l4_p3s2 --board ulx3s"),
    bitstream("1025", "type1b_p2s5 --board ulx3s"),
    bitstream("1057", "type2_l3_p2s5 --board ulx3s"),
    bitstream("wimax", f"{WIMAX} --board ulx3s"),
    bitstream("46-icebreaker", "type1a_l5 --board icebreaker"),
    bitstream("gf3-91-icebreaker", "type2_l3_p3s2 --field 3 --arch folded --lanes 3 --board icebreaker"),
)
