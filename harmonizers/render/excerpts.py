"""A version's excerpt as it is heard: which of its samples, and with what fades."""

from dataclasses import replace

from harmonizers.errors import InputError
from harmonizers.music.alignment import Alignment
from harmonizers.music.cutting import Window, cut_to
from harmonizers.music.meters import TOLERANCE, lay_bars
from harmonizers.music.version import Cut, Recording, Version, clock, quarters_at
from harmonizers.render.level import SILENT_LUFS, loudness
from harmonizers.render.recordings import LEAST_SECONDS, mixed, read_recording, traits_of
from harmonizers.render.samples import (
    CLICK_SECONDS,
    LEAD_IN_SECONDS,
    RELEASE_SECONDS,
    SAMPLE_RATE,
    frames,
)

FADE_IN_SECONDS, FADE_OUT_SECONDS = 0.3, 1.5
LONGEST_FADE = 1 / 3  # of a clip


def excerpt_in_bars(voiced: Version, window: Window, fades_in: bool) -> Version:
    """Like a whole clip, it has a silence before its notes and a release after them."""
    version = cut_to(voiced, window)
    seconds = clock(version.tempos)
    end = LEAD_IN_SECONDS + seconds(window.end) + RELEASE_SECONDS
    return replace(version, cut=_cut(seconds(window.start), end, fades_in, RELEASE_SECONDS))


def window_of_seconds(version: Version, first: float, last: float) -> Window | None:
    """None if the notes end before, or too soon after, the first second."""
    if version.seconds - first < LEAST_SECONDS:
        return None
    start, end = (quarters_at(version.tempos, at) for at in (first, min(last, version.seconds)))
    bars = [
        bar
        for bar in lay_bars(version.bars)
        if start + TOLERANCE < bar.end and bar.onset < end - TOLERANCE
    ]
    origin, meters = bars[0].onset, [bar.meter for bar in bars]
    start, end = (round(max(at - origin, 0), 9) for at in (start, end))
    return Window(Alignment(offset=-origin), meters, start, end)


def excerpt_in_seconds(voiced: Version, window: Window, first: float, last: float) -> Version:
    """It lasts just those seconds, as a recording beside it does, unless its release ends first."""
    version = cut_to(voiced, window)
    seconds = clock(version.tempos)
    start = LEAD_IN_SECONDS + seconds(window.start)
    end = min(start + last - first, LEAD_IN_SECONDS + seconds(window.end) + RELEASE_SECONDS)
    return replace(version, cut=_cut(start, end, fades_in=first > 0))


def excerpt_of_recording(recording: Recording, first: float, last: float) -> Version:
    """With the traits of those seconds."""
    if recording.seconds - first < LEAST_SECONDS:
        raise InputError(f"it lasts only {recording.seconds:.1f} s")
    cut = _cut(first, min(last, recording.seconds), fades_in=first > 0)
    whole = mixed([read_recording(path).samples for path in recording.files])
    samples = whole[frames(cut.start) : frames(cut.end)]
    if loudness(samples) == SILENT_LUFS:
        raise InputError("it is silent there")
    traits = traits_of(samples) | {"excerpt": [first, last]}
    return Version(
        recording=Recording(recording.files, len(samples) / SAMPLE_RATE, traits), cut=cut
    )


def _cut(start: float, end: float, fades_in: bool, release: float = 0) -> Cut:
    """On whole samples, with the length rounded once, so that equal lengths stay equal."""
    first, length = frames(start), frames(end - start)
    longest = LONGEST_FADE * (length / SAMPLE_RATE - release)
    return Cut(
        first / SAMPLE_RATE,
        (first + length) / SAMPLE_RATE,
        min(FADE_IN_SECONDS, longest) if fades_in else CLICK_SECONDS,
        min(FADE_OUT_SECONDS, longest) + release,
    )
