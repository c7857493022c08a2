"""The learned checks: networks that were shown motion of bodies beside the same motion spoilt."""
