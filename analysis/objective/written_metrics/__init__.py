"""The metrics on chords as written. Every module here is searched for them."""
