"""The one path from a voiced version to its clip: synthesize, level, encode."""
