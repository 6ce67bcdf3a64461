"""Sweeps, the statistics file, threshold fits and the comparison."""
