"""From a config's text to its problems, kernels and settings. Start with `reading`."""
