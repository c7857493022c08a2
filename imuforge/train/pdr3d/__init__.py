"""Fitting the coefficients of pdr3d, which the paper's text has lost."""
