"""Scoring chords as written: from versions to timelines, their values, and the evaluation."""
