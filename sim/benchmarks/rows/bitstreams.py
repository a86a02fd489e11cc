"""Whole bitstreams."""

from .row import WIMAX, Goal, bitstream, mbps

ROWS = (
    bitstream(
        "273",
        "type2_l3_p2s4 --board ulx3s",
        mbps(2000),
        Goal("tester_frames_per_second", "M frames/s in the tester", 1.5, scale=1e6),
        Goal("tester_share", "% of the decoder's rate in the tester", 80, scale=0.01),
        Goal("tool_seconds", "min to build", most=10, scale=60),
    ),
    bitstream("273-12f", "type2_l3_p2s4 --board ulx3s-12f", mbps(600)),
    bitstream("273-icebreaker", "type2_l3_p2s4 --board icebreaker", mbps(40)),
    bitstream("273-hx8k", "type2_l3_p2s4 --board ice40-hx8k"),
    bitstream("tmcc", "type2_l3_p2s4 --shorten 0:89 --output message --board ulx3s", mbps(800)),
    bitstream("65", "type1b_p2s3 --arch ring --lanes 1 --turns 1 --board ulx3s"),
    bitstream("85", "type2_l4_p2s2 --arch ring --lanes 5 --turns 1 --board ulx3s"),
    bitstream("257", "type1b_p2s4 --board ulx3s"),
    bitstream("585", "type2_l4_p2s3 --board ulx3s"),
    bitstream("585-preload", "type2_l4_p2s3 --variant preload --board ulx3s"),
    bitstream("820", "type2_l4_p3s2 --board ulx3s"),
    bitstream("1025", "type1b_p2s5 --board ulx3s"),
    bitstream("1057", "type2_l3_p2s5 --board ulx3s"),
    bitstream("wimax", f"{WIMAX} --board ulx3s"),
    bitstream("46-icebreaker", "type1a_l5 --board icebreaker"),
)
