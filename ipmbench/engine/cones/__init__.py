"""Cones. `base.py` has what a cone must offer."""
