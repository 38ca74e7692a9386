"""Where runs happen. A runner is a function `(runs, keep)` that calls `keep` with each run's record."""
