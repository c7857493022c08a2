"""`imuforge view`."""
