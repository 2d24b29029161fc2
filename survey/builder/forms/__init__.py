"""One form for each step of the builder. Each writes only the keys that were changed in it."""
