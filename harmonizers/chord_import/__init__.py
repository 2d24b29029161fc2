"""Chords that other people's models made: from their files or answers to our triads."""
