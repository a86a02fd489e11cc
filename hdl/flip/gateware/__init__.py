"""The flipping stage in Amaranth."""
