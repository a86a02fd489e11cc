"""Binary min-sum cores, alone."""

from .row import WIMAX, Goal, Row, core, mbps, mhz, per_lut


def _ring(name: str, code: str, ebn0_db: float, least: float, *goals: Goal) -> Row:
    options = f"{code} --board ulx3s --ebn0 {ebn0_db}"
    return core(f"ring-{name}", options, mbps(least), Goal("luts", "LUTs", most=36_000), *goals)


_FOLDED_8 = (mhz(100), Goal("edge_updates_per_clock", "edges a clock", 6.4), Goal("loss_db", "dB loss", most=0.3))

ROWS = (
    core(
        "ring-273",
        "type2_l3_p2s4 --board ulx3s --ebn0 4",
        mbps(2200),
        Goal("fixed_coded_mbps", "Mb/s at 10 iterations", 200),
        per_lut(2.4),
        mhz(100),
        Goal("luts", "LUTs", most=25_000),
    ),
    core("ring-273-12f", "type2_l3_p2s4 --board ulx3s-12f --ebn0 4", mbps(600)),
    core("ring-273-icebreaker", "type2_l3_p2s4 --board icebreaker --ebn0 4", mbps(40)),
    _ring("4161", "type2_l3_p2s6", 5, 120),
    _ring("257", "type1b_p2s4", 4, 1000, per_lut(1.5)),
    _ring("1025", "type1b_p2s5", 4, 500),
    _ring("4097", "type1b_p2s6", 5, 80),
    _ring("16385", "type1b_p2s7", 5, 25),
    _ring("585", "type2_l4_p2s3", 4, 1200, per_lut(1.5)),
    _ring("585-preload", "type2_l4_p2s3 --variant preload", 4, 2000),
    _ring("820", "type2_l4_p3s2", 4, 750),
    _ring("wifi-648", "wifi_n648_r12", 3, 450, per_lut(0.9)),
    _ring("wifi-1944", "wifi_n1944_r56", 4, 800),
    core("parallel-73", "type2_l3_p2s3 --arch parallel --board ulx3s --ebn0 5", mbps(1500)),
    core(
        "parallel-21",
        "type2_l3_p2s2 --arch parallel --llr-bits 4 --message-bits 4 --board ulx3s --ebn0 5",
        per_lut(1.3),
    ),
    core("folded-257", "type1b_p2s4 --arch folded --lanes 8 --board ulx3s --ebn0 4", *_FOLDED_8),
    core("folded-wifi", "wifi_n648_r12 --arch folded --lanes 8 --board ulx3s --ebn0 3", *_FOLDED_8),
    core("folded-wimax", f"{WIMAX} --arch folded --lanes 8 --board ulx3s --ebn0 3", *_FOLDED_8),
    core("folded-icebreaker", "type1a_l5 --arch folded --board icebreaker --ebn0 5", mhz(35)),
)
