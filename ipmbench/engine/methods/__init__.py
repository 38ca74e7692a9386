"""One method to a file. Ours have `run(formulation, point, kernel, settings, progress)`; peers have `solve`."""
