"""Time and memory in one process, as ratios to a peer."""
