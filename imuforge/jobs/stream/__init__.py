"""`imuforge stream`."""
