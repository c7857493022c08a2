"""Shipped networks: their one file format, and the one NumPy runner."""
