"""What people do besides going on foot: each act moves the humanoid on from wherever the last one left it."""
