"""The block core's hardware."""
