"""One form for each step of the editor. Each writes only the keys that were changed in it."""
