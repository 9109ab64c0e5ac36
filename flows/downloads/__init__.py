"""The downloads of a project: their settings, what was received, and the run that gets them."""
