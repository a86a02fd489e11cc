"""A ring's hardware, all but the way in."""
