"""Who did what, and wearing the sensor where: what a study's folder says outside its files' own columns."""
