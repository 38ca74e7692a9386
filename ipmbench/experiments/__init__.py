"""Experiments: the config, its grid of runs, the runners, the results folder and baselines."""
