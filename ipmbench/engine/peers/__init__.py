"""Other people's solvers. Each file has `solve(problem_class, settings)`, whose answer gets our check."""
