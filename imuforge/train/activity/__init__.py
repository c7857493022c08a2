"""Training the network that names activities and placements."""
