"""Samples from a logger that is still running."""
