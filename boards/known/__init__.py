"""The files of the built-in boards."""
