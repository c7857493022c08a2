"""What real trackers do to poses: finding it, repairing it, and checking the repair."""
