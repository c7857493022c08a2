"""Fits synthetic people to real ones."""
