"""The notes that a study plays of a MusicXML file, beside music21's and two arbiters'.

Every note's pitch, onset, length and loudness is compared, and the tempo at each onset. Times
count from the first note, since we put silence before a pickup. Where a score has no tempo or no
dynamics, the readers' defaults count as equal. A file that only one reader refuses is a difference.

Where music21 differs, Verovio is asked, and then MuseScore 3 if `mscore3` is installed. Both get
the score as it is written. MuseScore ends a note up to 5% early, so that much is allowed for it.
Dynamics are compared as marks, since each reader has its own velocities for them.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.reader_checks.comparison import Comparison
from benchmarks.reader_checks.musicxml_causes import CAUSES, with_repeats_repaired
from benchmarks.reader_checks.musicxml_peers import (
    Reading,
    Sound,
    by_musescore,
    by_music21,
    by_verovio,
    musescore,
)
from harmonizers.errors import InputError
from harmonizers.formats.notation import DYNAMICS
from harmonizers.formats.performance import NO_NOTES, read_performance
from harmonizers.music.leadsheet import DEFAULT_TEMPO

SUFFIXES = (".xml", ".musicxml", ".mxl")
# In quarter notes. Verovio's MIDI has 120 ticks to one, and ends each note a tick early.
TOLERANCE = 0.02
TEMPO_TOLERANCE = 0.1
LOUDNESS = "the loudness of"
MEZZO_FORTE = (96, 80)  # our velocities, for the melody and for other voices
# We lower a whole score whose melody has one of these marks.
SCALES = (1, *(127 / (DYNAMICS[mark] * MEZZO_FORTE[0]) for mark in ("ff", "fff")))


def comparisons(data: Path) -> Iterator[Comparison]:
    if not musescore():
        print("MuseScore 3 (mscore3) is not installed, so it settles no difference.")
    for path in sorted(path for path in data.rglob("*") if path.suffix in SUFFIXES):
        yield compare(path, path.relative_to(data).as_posix())


def compare(path: Path, name: str = "") -> Comparison:
    try:
        ours = by_chordjury(path)
    except InputError as error:
        return Comparison(name, f"we refuse it: {error}")
    if not (found := difference_from(by_music21, path, ours)):
        return Comparison(name)
    return Comparison(name, found, _cause(path, ours), _arbiter(path, ours, found))


def _arbiter(path: Path, ours: Reading, difference: str) -> str:
    # Verovio does not play dynamic marks, so it cannot settle a difference in loudness.
    if LOUDNESS not in difference and not difference_from(by_verovio, path, ours):
        return "Verovio"
    return "MuseScore" if musescore() and not difference_from(by_musescore, path, ours) else ""


def _cause(path: Path, ours: Reading) -> str:
    """A repair counts as the cause only if music21 or MuseScore then agrees on every note."""
    if cause := CAUSES.get(path.stem) or CAUSES.get(path.parent.name):
        return cause
    causes, text = with_repeats_repaired(path)
    peers = [by_music21, by_musescore] if musescore() else [by_music21]
    with TemporaryDirectory() as folder:
        (repaired := Path(folder, "repaired.musicxml")).write_text(text, encoding="utf-8")
        return "" if all(difference_from(x, repaired, ours) for x in peers) else " ".join(causes)


def by_chordjury(path: Path) -> Reading:
    try:
        performance = read_performance(path)
    except InputError as error:
        if str(error) != NO_NOTES:
            raise
        return Reading([], [])
    notes = (note for part in performance.parts for note in part.played)
    sounds = [Sound(note.onset, note.pitch, note.length, note.velocity) for note in notes]
    return Reading(sounds, list(performance.tempos))


def difference_from(peer: Callable[[Path], Reading], path: Path, ours: Reading) -> str:
    """The first one, or an empty text."""
    try:
        theirs = peer(path)
    except Exception as error:  # Each reader has its own kinds.
        return f"the other reader refuses it: {error}"
    if len(ours.sounds) != len(theirs.sounds):
        return f"{len(ours.sounds)} notes against {len(theirs.sounds)}"
    unmatched, pairs = _from_first_note(theirs), []
    for sound, tempo in _from_first_note(ours):
        near = [each for each in unmatched if abs(each[0].onset - sound.onset) <= TOLERANCE]
        if not (same := [each for each in near if _is_same_note(sound, each[0], theirs.held)]):
            return f"{sound} against {[other for other, _ in near]}"
        other, their_tempo = max(
            same, key=lambda each: any(_is_as_loud(sound, each[0], x) for x in SCALES)
        )
        if abs(tempo - their_tempo) > TEMPO_TOLERANCE:
            return f"a tempo of {tempo:g} against {their_tempo:g} at {sound.onset:g}"
        pairs.append((sound, other))
        unmatched.remove((other, their_tempo))
    return _loudness_difference(pairs)


def _loudness_difference(pairs: list[tuple[Sound, Sound]]) -> str:
    """One scale must fit the whole score."""
    misfits = ([pair for pair in pairs if not _is_as_loud(*pair, scale)] for scale in SCALES)
    if not (fewest := min(misfits, key=len)):
        return ""
    ours, theirs = fewest[0]
    return f"{LOUDNESS} {ours} against {theirs.loudness}"


def _from_first_note(reading: Reading) -> list[tuple[Sound, float]]:
    """Each note with its tempo."""
    start = min((sound.onset for sound in reading.sounds), default=0)
    times = [at for at, _ in reading.tempos]
    tempos = [DEFAULT_TEMPO, *(tempo for _, tempo in reading.tempos)]
    return [
        (
            sound._replace(onset=sound.onset - start),
            tempos[bisect_right(times, sound.onset + TOLERANCE)],
        )
        for sound in sorted(reading.sounds, key=lambda sound: sound[:3])
    ]


def _is_same_note(ours: Sound, theirs: Sound, held: float) -> bool:
    is_as_long = ours.length * held - TOLERANCE <= theirs.length <= ours.length + TOLERANCE
    return ours.pitch == theirs.pitch and is_as_long


def _is_as_loud(ours: Sound, theirs: Sound, scale: float) -> bool:
    if isinstance(theirs.loudness, str):
        share = DYNAMICS.get(theirs.loudness, 0) * scale
        return ours.loudness in [min(round(share * full), 127) for full in MEZZO_FORTE]
    # Readers round a percentage up or down.
    return theirs.loudness is None or ours.loudness in range(
        theirs.loudness - 1, theirs.loudness + 2
    )
