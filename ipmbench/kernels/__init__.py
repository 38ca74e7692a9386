"""Kernel functions: the formula language, the catalogue, eligibility and bounds."""
