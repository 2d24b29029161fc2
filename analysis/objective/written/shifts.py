"""Whether chords that came without their melody fit it clearly better at another time or pitch."""

from math import sqrt
from statistics import fmean, stdev

from analysis.objective.written.timeline import Timeline
from harmonizers.music.alignment import Alignment
from harmonizers.music.meters import commonest
from harmonizers.music.version import Version

# A shift must make this much more of the melody a chord tone, by this many standard errors.
# benchmarks/shifts.py counts the shifts that these find, and their false alarms.
LEAST_GAIN, LEAST_ERRORS = 0.1, 2.5


def better_shift(version: Version) -> Alignment | None:
    """A beat or a bar either way, the rest before the melody, or another key."""
    meter, rest = commonest(version.bars), version.melody[0].onset
    sizes = {4 / meter.unit, meter.quarters, round(rest * 4) / 4} - {0}
    as_given, gains = _fits(version, Alignment()), {}
    shifts = [Alignment(offset=side * size) for size in sorted(sizes) for side in (1, -1)]
    for shift in (*shifts, *(Alignment(semitones=semitones) for semitones in range(-5, 7))):
        both = zip(_fits(version, shift), as_given, strict=True)
        changes = [new - old for new, old in both if new is not None and old is not None]
        if len(changes) > 1:
            error = stdev(changes) / sqrt(len(changes))
            if (gain := fmean(changes)) >= max(LEAST_GAIN, LEAST_ERRORS * error):
                gains[shift] = gain
    return max(gains, key=gains.__getitem__, default=None)


def _fits(version: Version, shift: Alignment) -> list[bool | None]:
    """For each note, whether it is a tone of the chord at its middle. None under N.C."""
    chords = list(map(shift.chord, version.chords))
    timeline = Timeline(version.melody, chords, [(0, version.bars[0])], version.key)
    harmonies = timeline.harmonies_at([onset + length / 2 for onset, length, _ in version.melody])
    pairs = zip(version.melody, harmonies, strict=True)
    return [note.pitch % 12 in harmony.tones if harmony else None for note, harmony in pairs]
