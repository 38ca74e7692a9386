"""One method to a file, each with `run(equations, point, kernel, settings, progress)`."""
