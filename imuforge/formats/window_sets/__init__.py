"""Windows as generators hand them over, for the validator."""
