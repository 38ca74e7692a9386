"""Figures. A `Chart` holds the coordinates; `drawing` turns it into a picture, and `Chart.csv` into a table."""
