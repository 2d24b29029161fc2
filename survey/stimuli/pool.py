"""The music of a study: the pool of melodies, their chords, and the two fixed extras."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from random import Random
from typing import TypeVar

from harmonizers.corpus.store import Corpus
from harmonizers.errors import InputError
from harmonizers.io.progress import note
from harmonizers.music.leadsheet import HALF_BAR, Key, LeadSheet, Melody, Note
from harmonizers.music.padding import padded_like
from harmonizers.music.triads import BY_NAME, NO_CHORD, VOCABULARY, Chord
from survey.models import PoolMelody
from survey.studyfile.schema import MELODY_ALONE, WRONG_CHORDS, Protocol

Excerpt = TypeVar("Excerpt", LeadSheet, PoolMelody)

# A plain cadence, model-labelled. A study's own clip would give one system an extra hearing.
VOLUME_SAMPLE = LeadSheet(
    Melody(
        tuple(
            Note(beat, 1 if beat < 12 else 4, pitch)
            for beat, pitch in enumerate((72, 76, 79, 76, 77, 81, 79, 76, 77, 74, 71, 74, 72))
        ),
        bars=4,
        key=Key(0, "major"),
    ),
    tuple(BY_NAME[name] for name in ("C", "C", "F", "C", "Dm", "G", "C", "C")),
    id="volume sample",
    tempo=100,
)


def draw_pool(corpus: Corpus, protocol: Protocol) -> list[LeadSheet]:
    """Random test melodies, all different, and no second from a song until each has given one."""
    rng = Random(protocol.seed)
    different = {_as_heard(sheet): sheet for sheet in rng.sample(corpus.test, len(corpus.test))}
    found = f"{len(different)} different test melodies"
    if len(different) < protocol.trials:
        raise InputError(
            f"The corpus '{corpus.name}' has {found}, too few for {protocol.trials} trials. "
            "Import more songs, or lower `trials`."
        )
    if len(different) < protocol.melodies:
        note(f"Note: the pool is all {found}, not {protocol.melodies}.")
    in_turns = from_different_songs(list(different.values()), rng)
    pool = sorted(in_turns[: protocol.melodies], key=lambda sheet: sheet.id)
    return [replace(sheet, tempo=protocol.tempo or sheet.tempo) for sheet in pool]


def count_different(corpus: Corpus) -> int:
    """How many melodies `draw_pool` has to choose from."""
    return len(set(map(_as_heard, corpus.test)))


def _as_heard(sheet: LeadSheet) -> tuple[Note, ...]:
    """The same for melodies that differ only in octave, or in the silence before them."""
    notes = sheet.melody.notes
    start, _, first = notes[0] if notes else (0, 0, 0)
    octaves = first - first % 12
    return tuple(Note(onset - start, length, pitch - octaves) for onset, length, pitch in notes)


def harmonize_pool(
    corpus: Corpus, protocol: Protocol, pool: Sequence[LeadSheet]
) -> list[tuple[str, LeadSheet]]:
    """Each melody alone and in each system's version, and the attention trial's decoys."""
    from harmonizers.systems import chords_of  # the editor's pages import this, and need no NumPy

    versions = [(MELODY_ALONE, unaccompanied(sheet)) for sheet in pool]
    for system in accompanying_systems(protocol):
        chords = chords_of(corpus, system, pool)
        versions += [
            (system, replace(sheet, chords=each)) for sheet, each in zip(pool, chords, strict=True)
        ]
    if protocol.attention_check:
        rng = Random(protocol.seed)
        # One more than the trials, so that everybody has one that they hear nowhere else.
        for sheet in from_different_songs(pool, rng)[: protocol.trials + 1]:
            decoy = padded_like(sheet, wrong_chords(sheet.melody, rng))
            versions.append((WRONG_CHORDS, replace(sheet, chords=decoy)))
    return versions


def accompanying_systems(protocol: Protocol) -> list[str]:
    references = [name for name in protocol.reference_systems if name != MELODY_ALONE]
    return [*protocol.systems, *references]


def from_different_songs(sheets: Sequence[Excerpt], rng: Random) -> list[Excerpt]:
    """Shuffled, with no second excerpt of a song until every song has given one."""
    songs = defaultdict(list)
    for sheet in rng.sample(sheets, len(sheets)):
        songs[sheet.song].append(sheet)
    return [sheet for sheet in chain.from_iterable(zip_longest(*songs.values())) if sheet]


def unaccompanied(sheet: LeadSheet) -> LeadSheet:
    return replace(sheet, chords=(NO_CHORD,) * sheet.melody.half_bars)


def wrong_chords(melody: Melody, rng: Random) -> tuple[Chord, ...]:
    """For each half bar, a major or minor triad that clashes most with the notes above it."""
    triads = [chord for chord in VOCABULARY if chord.quality in ("major", "minor")]
    return tuple(
        max(rng.sample(triads, len(triads)), key=lambda chord: _clash(chord, melody, half_bar))
        for half_bar in range(melody.half_bars)
    )


def _clash(chord: Chord, melody: Melody, half_bar: int) -> float:
    """Time that the melody spends a semitone from the chord, less time that it spends in it."""
    start, end = half_bar * HALF_BAR, (half_bar + 1) * HALF_BAR
    total = 0.0
    for onset, length, pitch in melody.notes:
        sounding = max(0, min(end, onset + length) - max(start, onset))
        intervals = {(pitch - tone) % 12 for tone in chord.tones}
        total += sounding * (-2 if 0 in intervals else len(intervals & {1, 11}))
    return total
