"""Small generated corpora. Their chords are model-labelled: each melody arpeggiates its chords."""

import random

from harmonizers.corpus.store import Corpus, save_corpus
from harmonizers.music.leadsheet import Key, LeadSheet, Melody, Note
from harmonizers.music.triads import BY_NAME

PALETTES = {"major": ("C", "F", "G", "Am"), "minor": ("Cm", "Fm", "G", "Ab")}


def chords(text):
    return tuple(BY_NAME[name] for name in text.split())


def arpeggios(progression, mode="major", name=""):
    notes = tuple(
        Note(2.0 * half_bar + step / 2, 0.5, 60 + chord.tones[step % 3])
        for half_bar, chord in enumerate(progression)
        for step in range(4)
    )
    return LeadSheet(Melody(notes, len(progression) // 2, Key(0, mode)), progression, name, name)


def song(number, bars=4):
    draw = random.Random(number)
    mode = "minor" if number % 3 == 0 else "major"
    progression = chords(" ".join(draw.choices(PALETTES[mode], k=2 * bars)))
    return arpeggios(progression, mode, f"song-{number}")


def songs(numbers):
    return tuple(song(number, bars=4 + number % 2) for number in numbers)


def stored_corpus(name="toy", train=24, validation=4, test=3):
    splits = (range(100, 100 + train), range(50, 50 + validation), range(test))
    corpus = Corpus(name, *map(songs, splits))
    save_corpus(corpus)
    return corpus
