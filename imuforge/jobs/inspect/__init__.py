"""`imuforge inspect`."""
