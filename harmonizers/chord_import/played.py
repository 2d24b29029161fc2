"""The triads of an accompaniment: block or broken chords, in any inversion, or moving voices."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from harmonizers.formats.voicings import block_chord, moving_chords, root_of_seventh
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import HALF_BAR, Melody, Note
from harmonizers.music.quantize import SIXTEENTHS
from harmonizers.music.triads import NO_CHORD, VOCABULARY, Chord
from harmonizers.symbols import symbol_of_tones

STEPS = HALF_BAR * SIXTEENTHS
TRIAD_TONES = [set(chord.tones) for chord in VOCABULARY if chord != NO_CHORD]

Sounding = Sequence[frozenset[int]]  # the pitches in each sixteenth of a half bar


def played_triads(notes: Iterable[Note], melody: Melody) -> tuple[Chord, ...]:
    """One for each of the melody's half bars. Silence is N.C., but a short chord lasts its bar."""
    played, sung = (_by_half_bar(each, melody.half_bars) for each in (notes, melody.notes))
    scale = Signature.of_key(melody.key).scale
    chords: list[Chord] = []
    for place, sounding in enumerate(played):
        bar = played[place - place % 2 :][:2]
        if any(sounding):
            chords.append(_triad(sounding, bar, sung[place], scale))
        else:
            is_cut_short = place % 2 and not bar[0][-1]
            chords.append(chords[-1] if is_cut_short else NO_CHORD)
    return tuple(chords)


def _by_half_bar(notes: Iterable[Note], half_bars: int) -> list[Sounding]:
    """A sixteenth belongs to the notes that sound at its middle, and every note has one."""
    steps: list[set[int]] = [set() for _ in range(half_bars * STEPS)]
    for onset, length, pitch in notes:
        start, end = (math.ceil(time * SIXTEENTHS - 0.5) for time in (onset, onset + length))
        for step in range(max(start, 0), min(max(end, start + 1), len(steps))):
            steps[step].add(pitch)
    return [list(map(frozenset, steps[at : at + STEPS])) for at in range(0, len(steps), STEPS)]


def _triad(
    sounding: Sounding, bar: Sequence[Sounding], melody: Sounding, scale: frozenset[int]
) -> Chord:
    heard = [pitches for pitches in sounding if pitches]
    is_broken = len(_classes(heard[0])) == 1
    blocks = [pitches for pitches in heard if len(_classes(pitches)) >= 3]
    if len(blocks) * 2 >= len(heard):
        # A bass that is struck before its chord still belongs to it.
        bass = heard[0] if is_broken else frozenset()
        names = Counter(block_chord(pitches | bass).triad(scale) for pitches in blocks)
        return names.most_common(1)[0][0]
    pitches = _pitches(sounding)
    if is_broken and len(_classes(pitches)) < 3 and _is_one_chord(*map(_pitches, bar)):
        pitches = _pitches([*bar[0], *bar[1]])
    if _is_chord(pitches):
        return block_chord(pitches).triad(scale)
    if not is_broken:  # voices, of which the melody is one
        sounding = [ours | theirs for ours, theirs in zip(sounding, melody, strict=True)]
    return _nearest_triad(sounding, scale)


def _nearest_triad(sounding: Sounding, scale: frozenset[int]) -> Chord:
    notes = [
        Note(step / SIXTEENTHS, 1 / SIXTEENTHS, pitch)
        for step, pitches in enumerate(sounding)
        for pitch in pitches
    ]
    chord = next(moving_chords(notes, HALF_BAR)).symbol.triad()
    has_third = chord.tones[1] in _classes(_pitches(sounding))
    return chord if has_third else symbol_of_tones(chord.root, [0]).triad(scale)


def _is_one_chord(first: frozenset[int], second: frozenset[int]) -> bool:
    """Whether a bar's halves spell one chord over one bass. C G, then A E, are two."""
    both = first | second
    if not (first and second and min(first) <= min(second) and _is_chord(both)):
        return False
    return len(_classes(both)) == 3 or (min(both) + 9) % 12 not in _classes(both)


def _is_chord(pitches: frozenset[int]) -> bool:
    """A triad, or a triad with the seventh above its root."""
    classes = _classes(pitches)
    return root_of_seventh(classes) is not None if len(classes) == 4 else classes in TRIAD_TONES


def _pitches(sounding: Sounding) -> frozenset[int]:
    return frozenset().union(*sounding)


def _classes(pitches: Iterable[int]) -> set[int]:
    return {pitch % 12 for pitch in pitches}
