"""Kernel functions: the catalogue, a kernel as it is named, and a kernel as it is evaluated."""
