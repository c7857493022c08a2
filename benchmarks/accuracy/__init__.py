"""How right things are."""
