"""Amaranth components, and the planner that picks an architecture and its schedule."""
