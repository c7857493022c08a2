"""Fitting the network that gives the length of a step."""
