"""The generalized hexagons, Type II l=6."""

from .row import core, mbps

ROWS = (
    core("ring-364", "type2_l6_p3s1 --board ulx3s --ebn0 4", mbps(600)),
    core("ring-1365", "type2_l6_p2s2 --board ulx3s --ebn0 4", mbps(400)),
)
