"""Adding tones up to levelled audio, with the chords a fixed amount under the melody."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import pretty_midi

from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.triads import BY_NAME
from harmonizers.render.arrange import chord_track, in_listening_register, melody_track, seconds_of
from harmonizers.render.level import TARGET_LUFS, gain_to, level
from harmonizers.render.samples import Samples, fade, frames, silence
from harmonizers.render.sound import Sound
from harmonizers.render.synthesize import RELEASE_SECONDS, STEP_SECONDS, Tone, synthesize

LEAD_IN_SECONDS = 0.1
CHORDS_UNDER_MELODY_LU = 3.0
# The melody's share of a clip at the target. Heard alone, it keeps this loudness.
MELODY_LUFS = TARGET_LUFS - 10 * math.log10(1 + 10 ** (-CHORDS_UNDER_MELODY_LU / 10))

Part = list[tuple[int, Tone]]  # each tone with the sample at which it starts


class Score(NamedTuple):
    """One melody with each of its harmonizations."""

    seconds: float
    melody: Part
    harmonizations: list[Part]
    # The chords' gain is set on one fixed accompaniment, so that no system has its own.
    yardstick: Part


def clip_seconds(sheet: LeadSheet) -> float:
    return LEAD_IN_SECONDS + seconds_of(sheet) + RELEASE_SECONDS


def mix(groups: Sequence[Sequence[LeadSheet]], sound: Sound) -> Iterator[Samples]:
    """The audio of each sheet in turn. The sheets of a group share their melody and tempo."""
    scores = [_score(group, sound) for group in groups]
    parts = [part for s in scores for part in (s.melody, s.yardstick, *s.harmonizations)]
    tones = sorted({tone for part in parts for _, tone in part})
    played = dict(
        zip(tones, synthesize(tones, str(sound.engine), sound.soundfont_file), strict=True)
    )
    for score in scores:
        yield from _mix_score(score, played)


def _mix_score(score: Score, played: dict[Tone, Samples]) -> Iterator[Samples]:
    def add_up(part: Part) -> Samples:
        total = silence(score.seconds)
        for start, tone in part:
            place = total[start : start + len(played[tone])]
            place += played[tone][: len(place)]
        return total

    chord_gain = gain_to(MELODY_LUFS - CHORDS_UNDER_MELODY_LU, add_up(score.yardstick))
    melody = add_up(score.melody)
    melody *= gain_to(MELODY_LUFS, melody)
    for chords in score.harmonizations:
        samples = add_up(chords)
        samples *= chord_gain
        samples += melody
        fade(samples, 0, 0.05)  # in case a note lasts beyond the last bar
        level(samples, TARGET_LUFS if chords else MELODY_LUFS)
        yield samples


def _score(group: Sequence[LeadSheet], sound: Sound) -> Score:
    first = group[0]
    yardstick = replace(first, chords=(BY_NAME["C"],) * len(first.chords))
    heard = [in_listening_register(sheet) for sheet in (yardstick, *group)]
    yardstick_part, *harmonizations = (_part(chord_track(sheet, sound)) for sheet in heard)
    melody = _part(melody_track(heard[0], sound))
    return Score(clip_seconds(first), melody, harmonizations, yardstick_part)


def _part(track: pretty_midi.Instrument) -> Part:
    def tone(note: pretty_midi.Note) -> Tone:
        steps = max(1, round(note.duration / STEP_SECONDS))
        return Tone(track.program, note.pitch, note.velocity, steps)

    return [(frames(LEAD_IN_SECONDS + note.start), tone(note)) for note in track.notes]
