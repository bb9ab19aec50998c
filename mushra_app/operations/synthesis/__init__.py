"""Synthesised music, faulty separations of it, and simulated ratings."""
