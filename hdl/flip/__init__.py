"""Bit flipping in front of a min-sum engine. docs/flipping.md describes it."""
