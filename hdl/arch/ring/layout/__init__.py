"""Where things sit on a ring. This follows from the code alone, and knows nothing of clocks or hardware."""
