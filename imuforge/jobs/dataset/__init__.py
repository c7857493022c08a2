"""`imuforge dataset`: synthetic training sets."""
