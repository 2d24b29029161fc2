"""Notes, chords, keys and meters; a Piece, a Version and its triad view. It reads no file."""
