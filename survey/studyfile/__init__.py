"""The study file: what it can say, reading it, and the texts that it may leave out."""
