"""The widths, depths and latencies of the shared blocks, as plain numbers. Hardware and costs both read them."""
