"""Motion-capture files, as they are written."""
