"""A whole person from one sensor or several, strapped on any way, with no calibration pose."""
