"""The built-in corpus: the four-part Bach chorales that the music21 package ships.

No other installable package ships enough human harmony.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

from harmonizers.errors import InputError
from harmonizers.formats.files import contents
from harmonizers.formats.layout import lay_out, place, tied_notes
from harmonizers.formats.musicxml import score
from harmonizers.io.progress import track
from harmonizers.io.text import decode
from harmonizers.music.chords import TimedChord
from harmonizers.music.key_finding import find_key
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import HALF_BAR, Key, Note
from harmonizers.music.passages import bar_meters
from harmonizers.music.piece import Entry, Piece
from harmonizers.music.recognition import recognise_chords

# Bach changes chord on every beat, so each beat is stretched to a half bar and played faster.
STRETCH = HALF_BAR
TEMPO = 120
VOICES = 4
# Two sopranos sing one tune if they share this part of their runs of so many intervals.
FIGURE, SAME_TUNE = 6, 0.3


def folder() -> Path:
    """Found without importing music21, which is slow."""
    spec = find_spec("music21")
    if not spec or not spec.origin:
        raise InputError("The chorales come with music21. Run: pip install music21")
    return Path(spec.origin).parent / "corpus" / "bach"


def entries() -> Iterator[Entry]:
    paths = sorted(path for path in folder().iterdir() if path.suffix in (".mxl", ".xml"))
    tunes = Tunes()
    for path in track(paths, "Reading chorales", len(paths)):
        yield Entry(path.name, partial(tunes.read, path))


def read(path: Path) -> Piece:
    """The soprano over the chords of all four voices. Repeats would only add copies."""
    data = contents(path)
    text = score.unpack(data) if path.suffix == ".mxl" else decode(data)
    parts = [part.staff for part in score.read_parts(score.parse(text))]
    if len(parts) != VOICES:
        raise InputError("it is not in four parts")
    soprano = lay_out(parts[0].measures, path.stem, TEMPO)
    lower = [note for part in parts[1:] for note in tied_notes(list(place(part.measures)))]
    sung = recognise_chords(lower, bar_meters(soprano.meters, soprano.length), soprano.notes)
    chords = [TimedChord(onset * STRETCH, end * STRETCH, symbol) for onset, end, symbol in sung]
    key = _key(soprano.notes, chords)
    return replace(
        soprano,
        notes=_stretched(soprano.notes),
        chords=chords,
        length=soprano.length * STRETCH,
        meters=[(at * STRETCH, meter) for at, meter in soprano.meters],
        signatures=[(0, Signature.of_key(key, certain=True))],
        phrase_ends=[at * STRETCH for at in soprano.pauses],
        fermatas=True,
    )


def _stretched(notes: Sequence[Note]) -> list[Note]:
    return [Note(onset * STRETCH, length * STRETCH, pitch) for onset, length, pitch in notes]


def _key(melody: Sequence[Note], chords: Sequence[TimedChord]) -> Key:
    """By the last cadence: the signatures are often modal, and the files' modes often wrong.

    A chorale ends on its tonic or, if its tune is Phrygian, on the dominant of a minor key.
    """
    triads = [
        symbol.triad()
        for onset, end, symbol in chords
        for _beat in range(math.ceil(onset / STRETCH), math.ceil(end / STRETCH))
    ]
    final = triads[-1].root
    keys = [Key(final, "major"), Key(final, "minor"), Key((final + 5) % 12, "minor")]
    return find_key(melody, triads, among=keys)


class Tunes:
    """Bach set many tunes several times, in other keys and with other passing notes."""

    def __init__(self) -> None:
        self._settings: list[tuple[frozenset[tuple[int, ...]], str]] = []

    def read(self, path: Path) -> Piece:
        """The chorale, with `song` naming the first setting of its tune."""
        piece = read(path)
        figures = _figures(piece.notes)
        likeness, song = max(
            (
                (len(figures & known) / min(len(figures), len(known)), song)
                for known, song in self._settings
            ),
            default=(0, ""),
        )
        song = song if likeness >= SAME_TUNE else piece.title
        self._settings.append((figures, song))
        return replace(piece, song=song)


def _figures(notes: Sequence[Note]) -> frozenset[tuple[int, ...]]:
    """Runs of intervals between the notes on the beat."""
    on_beats = (note.pitch for note in notes if note.onset % HALF_BAR == 0)
    steps = [after - before for before, after in pairwise(on_beats) if after != before]
    return frozenset(tuple(steps[at : at + FIGURE]) for at in range(len(steps) - FIGURE + 1))
