"""Which of a file's MIDI tracks, MusicXML parts or ABC voices has the melody."""

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from harmonizers.errors import InputError, listed
from harmonizers.formats.remarks import MelodyChoice, quoted


class Likeness(IntEnum):
    """How much a name sounds like the melody's."""

    BACKING = 0
    ACCOMPANIMENT = 1
    NEUTRAL = 2
    LEADING_INSTRUMENT = 3
    SUNG = 4
    LEAD_VOICE = 5
    MELODY = 6


CHORD_NAME = r"\bchord|akkord|accord(?!ion|eon|éon)|acorde|\bharmon(y|ie)\b"
SUNG_NAME = r"vocal|\bvo[cxz]\b|voice|voce|voix|sopran|sing(er|stimme)|gesang|\bc(h?)ant(o|us)?\b"
# The first that matches counts.
NAMES = {
    Likeness.BACKING: r"\bback|\bb\.?g?vs?\b|\b(bg|bc?k|bkgd?)\b|choir|\b[ao]+hs\b|counter|contre"
    r"|descant|echo|\bad.?libs?\b|\bchops?\b|(vocal|vox|voice) (pad|fx)"
    rf"|doubl(e\b|ing)|\bsub\b|synth voice|^(?=.*\bharm(on(y|ies))?\b).*({SUNG_NAME})",
    Likeness.MELODY: r"m[eé]lod(?!ic|eon)|\btune\b|\bmel\b|top ?line|旋律|メロディ|멜로디|мелоди",
    Likeness.LEAD_VOICE: rf"^(?=.*\b(lead|ld\b|main|solo)).*({SUNG_NAME})",
    Likeness.SUNG: SUNG_NAME,
    Likeness.LEADING_INSTRUMENT: r"\blead|\b(solo|main)\b",
    Likeness.ACCOMPANIMENT: rf"{CHORD_NAME}|\bbass\b|accomp|rhythm|\bpad\b|drum|\bperc|left hand",
}
SECOND = re.compile(r"\b([2-9]|ii|iii|2nd|second|harmony|8v[ab]|octave)\b")
# A line whose mean pitch is below the F under middle C is a bass.
LOWEST_MELODY = 53
BLOCK_CHORDS = 2.5  # notes at once


class Candidate(NamedTuple):
    """`strokes` counts the times when its `pitches` are struck. `alias` is an ABC voice's id."""

    name: str
    pitches: Sequence[int]
    strokes: int
    has_lyrics: bool = False
    alias: str = ""

    @property
    def notes_at_once(self) -> float:
        return len(self.pitches) / self.strokes

    @property
    def mean_pitch(self) -> float:
        return sum(self.pitches) / len(self.pitches)

    @property
    def likeness(self) -> Likeness:
        name = _words(f"{self.name} {self.alias}")
        found = (likeness for likeness, pattern in NAMES.items() if re.search(pattern, name))
        return next(found, Likeness.NEUTRAL)


def is_named_for_chords(name: str) -> bool:
    return bool(re.search(CHORD_NAME, _words(name))) and not re.search(SUNG_NAME, _words(name))


def is_chord_track(name: str) -> bool:
    """A part named Harmony may be a second voice, which alone spells no chord."""
    return is_named_for_chords(name) and "harmon" not in _words(name)


def is_named_for_bass(name: str) -> bool:
    return bool(re.search(r"\bbass(es?|o|line)?\b", _words(name)))


def choose_melody(
    candidates: Sequence[Candidate], wanted: str | None, noun: str, in_score_order: bool
) -> tuple[int, list[str]]:
    """The melody's index, and a remark if there was a choice. Every candidate has notes.

    Among equals, the top one of a score wins, and the highest one of a MIDI file.
    """
    most_strokes = max(candidate.strokes for candidate in candidates)

    def merits(index: int) -> tuple[float, ...]:
        candidate, likeness = candidates[index], candidates[index].likeness
        is_sung = likeness >= Likeness.SUNG
        # The first that tells two lines apart decides. Lyrics say more than a name such as Lead,
        # but less than one such as Melody or Soprano.
        return (
            likeness if is_sung else 0,
            candidate.has_lyrics and likeness != Likeness.BACKING,
            likeness,
            not (is_sung and SECOND.search(_words(candidate.name))),
            candidate.notes_at_once < 2,
            candidate.strokes * 4 >= most_strokes,
            candidate.mean_pitch >= LOWEST_MELODY,
            candidate.strokes if is_sung and not in_score_order else 0,
            -index if in_score_order else candidate.mean_pitch,
        )

    if wanted is not None:
        return max(named(candidates, wanted, noun), key=merits), []
    best = max(range(len(candidates)), key=merits)
    others = [label(candidates, index) for index in range(len(candidates)) if index != best]
    remark = MelodyChoice(
        f"{noun} {label(candidates, best)} is taken as the melody; "
        f"--track chooses another: {listed(others)}"
    )
    return best, [remark] if others else []


def choose_chord_player(candidates: Sequence[Candidate], melody: int) -> int | None:
    """The one that is named for chords, else the one that plays the fullest blocks."""
    others = [index for index in range(len(candidates)) if index != melody]
    by_name = [index for index in others if is_named_for_chords(candidates[index].name)]
    blocks = [index for index in others if candidates[index].notes_at_once >= BLOCK_CHORDS]
    return max(by_name or blocks, key=lambda index: candidates[index].notes_at_once, default=None)


def label(candidates: Sequence[Candidate], index: int) -> str:
    """Its number, which counts only those with notes, and its name. A voice's id stands alone."""
    name, alias = candidates[index].name, candidates[index].alias
    number = alias or str(index + 1)
    return f"{number} ({quoted(name)})" if name else number


def named(
    candidates: Sequence[Candidate], wanted: str, noun: str, option: str = "--track"
) -> list[int]:
    """By its whole name, else its number, else a part of its name that no other has."""
    text = wanted.strip().casefold()
    names = [(one.name.strip().casefold(), one.alias.casefold()) for one in candidates]
    if whole := [index for index, own in enumerate(names) if text and text in own]:
        return whole
    if numbered := [i for i, (_, alias) in enumerate(names) if not alias and text == str(i + 1)]:
        return numbered
    partly = [index for index, (name, _) in enumerate(names) if text in name]
    if len({names[index] for index in partly}) == 1 and text and not text.isdigit():
        return partly
    known = ", ".join(label(candidates, index) for index in range(len(candidates)))
    raise InputError(f"{option} {quoted(wanted)} names no one {noun} with notes. It has: {known}")


def _words(name: str) -> str:
    """`LeadVox_2` is `lead vox 2`."""
    return re.sub(r"_|(?<=[a-z])(?=[A-Z\d])", " ", name[:100]).casefold()
