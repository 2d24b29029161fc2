"""Each reader beside an independent one, file by file."""
