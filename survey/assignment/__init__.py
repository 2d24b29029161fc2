"""Who hears what: the balanced plan, its counts, and joining."""
