"""Experiments: config, grid, runners, the result store, baselines and published tables."""
