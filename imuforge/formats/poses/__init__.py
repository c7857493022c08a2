"""Poses as trackers and other programs write them."""
