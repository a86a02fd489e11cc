"""Bit flipping, compiled, and what is measured of it."""
