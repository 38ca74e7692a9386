"""Linear algebra: everything needed to solve A D Aᵀ y = r."""
