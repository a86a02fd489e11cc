"""The ways in which a waiting frame gets into the loops. Each owns its inlets, clocks, cost and component."""
