"""Music files. Each reader gives a `Piece`, and each writer takes a `Version`."""

MIDI_SUFFIXES = (".mid", ".midi")
RARER_MIDI_SUFFIXES = (".kar", ".rmi", ".smf")  # read, but never written
MUSICXML_SUFFIXES = (".musicxml", ".xml", ".mxl")
WRITTEN_AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".mp3")
# Of a clip in two formats the earlier one is played, so new ones go last.
AUDIO_SUFFIXES = (*WRITTEN_AUDIO_SUFFIXES, ".aiff", ".aif", ".aifc", ".m4a", ".opus", ".oga")
