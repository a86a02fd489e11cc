"""When things happen on a ring, and how much it must store meanwhile. These are plain numbers."""
