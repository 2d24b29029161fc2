"""Short ways to say what a lead sheet holds."""

from pathlib import Path

from harmonizers.formats import one_melody
from harmonizers.music.piece import NO_CHOICES
from harmonizers.music.triad_view import triad_sheet

TUNES = Path(__file__).parents[3] / "fixtures" / "tunes"


def read_lead_sheet(path, key=None, choices=NO_CHOICES):
    piece, version = one_melody.read(Path(path), key, choices)
    return triad_sheet(version, piece.title, piece.song or piece.title)


def abc(music, key="C", header="M:4/4\nL:1/4"):
    return f"X:1\nT:Test\n{header}\nK:{key}\n{music}\n"


def pitches(sheet):
    return [note.pitch for note in sheet.melody.notes]


def rhythm(sheet):
    return [(round(note.onset, 3), round(note.length, 3)) for note in sheet.melody.notes]


def letters(sheet):
    return "".join("C_D_EF_G_A_B"[pitch % 12] for pitch in pitches(sheet))


def chords(sheet):
    return " ".join(map(str, sheet.chords))
