"""New people from recorded ones: the motion is recovered, changed, and sensed again."""
