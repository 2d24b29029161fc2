"""The analysis: answers and chords in, tables and figures out."""
