"""Published values beside computed ones, in a file for each publication."""
