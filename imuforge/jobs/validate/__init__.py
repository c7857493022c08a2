"""`imuforge validate` and `imuforge survey`."""
