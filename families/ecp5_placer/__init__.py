"""A timing-driven placer for the ECP5, which works between nextpnr's packer and its router.

A decoder has tens of thousands of paths of about one length, and the slowest sets the clock. nextpnr's own placers
leave a few hundred of them far too long. nextpnr checks this placement, routes it, and alone says how fast it is.
"""
