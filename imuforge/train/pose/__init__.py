"""Training the two networks of `imuforge pose`."""
