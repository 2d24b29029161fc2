"""Music files. Each reader gives a `Piece`, and each writer takes a `Version`."""

MIDI_SUFFIXES = (".mid", ".midi")
MUSICXML_SUFFIXES = (".musicxml", ".xml", ".mxl")
AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".mp3")
