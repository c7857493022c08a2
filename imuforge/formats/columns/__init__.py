"""What a table means: which columns are which sensor, which one tells the time, and which rows belong together."""
