"""One search for the constants of the default methods for free motion and for walking."""
