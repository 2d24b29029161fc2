"""Noticing that files hold several systems' versions of the same melodies, and so no corpus."""

from collections import defaultdict
from itertools import groupby
from pathlib import Path

from harmonizers.io.home import sha256
from harmonizers.music.piece import Piece, top_line

# A melody is known by so many notes at its end: some systems drop a pickup.
ENDING_NOTES = 16
FEWEST_PITCHES = 4


class VersionCount:
    """Copies of a file, a song in two formats and a cover in another key are no versions."""

    def __init__(self) -> None:
        self._pieces = 0
        self._files: dict[tuple[str, tuple[int, ...]], set[Path]] = defaultdict(set)

    def add(self, piece: Piece, file: Path | None) -> None:
        self._pieces += 1
        if file and not piece.section:
            tones = [tone for tone, _ in groupby(note.pitch % 12 for note in top_line(piece.notes))]
            if len(set(ending := tuple(tones[-ENDING_NOTES:]))) >= FEWEST_PITCHES:
                self._files[file.suffix.lower(), ending].add(file)

    def warning(self) -> str | None:
        shared = [sorted(files) for files in self._files.values() if len(files) > 1]
        digests = {file: sha256(file) for file in {file for files in shared for file in files}}
        melodies = [files for files in shared if len({digests[file] for file in files}) > 1]
        count = sum(map(len, melodies))
        # One song in two arrangements is an ordinary cover.
        if count <= 2 or count * 2 < self._pieces:
            return None
        first, second, *_ = melodies[0]
        return (
            f"These files look like several systems' versions of the same melodies: {count:,} of "
            f"{self._pieces:,} pieces share theirs with another file, as {first} does with "
            f"{second}. A corpus takes all their chords as written by people ('human'). "
            "To compare the systems, run: new_study FOLDER"
        )
