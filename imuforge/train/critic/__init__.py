"""`imuforge train critic`: the learned checks of the validator, and its limits at every placement."""
