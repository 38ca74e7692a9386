"""The standard form of each kind of problem, and the way back from it."""
