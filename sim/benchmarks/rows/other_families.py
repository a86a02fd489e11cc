"""The headline core on a family with six-input LUTs, as its peers count them."""

from .row import core

ROWS = (core("ring-273-xc7", "type2_l3_p2s4 --board xc7 --arch ring --lanes 21 --turns 5 --beat 21 --ebn0 4"),)
