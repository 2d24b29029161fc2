"""A melody as a piano roll above each system's chords, and its clips for playing."""

import io
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import soundfile
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from analysis.report.figures.canvas import BLUE, short
from harmonizers.music.leadsheet import BAR, HALF_BAR, Melody
from harmonizers.music.triads import PITCH_NAMES, Chord

EXAMPLES = 3
AS_HUMAN, OTHERWISE = "#f9dfa8", "#e8e8e8"
MP3_COMPRESSION = 0.9  # about 60 kbit/s, a fifth of the size of the study's own FLAC


class ExampleClip(NamedTuple):
    label: str
    audio: bytes
    score: bytes  # a PNG file, or empty


@dataclass(frozen=True)
class Example:
    """Without `chords`, it has no piano roll."""

    name: str
    melody: Melody
    chords: dict[str, tuple[Chord, ...]]
    clips: list[ExampleClip]
    human: str  # among `chords`, or empty


def piano_roll(example: Example) -> Figure:
    heights = [1.5, 0.25 * len(example.chords)]
    width = max(9, 0.75 * example.melody.bars)
    figure = Figure((width, sum(heights) + 0.5), layout="constrained")
    roll, lanes = figure.subplots(2, sharex=True, height_ratios=heights)
    _draw_notes(roll, example.melody)
    _draw_chords(lanes, example.chords, example.human)
    bars = range(example.melody.bars)
    lanes.set_xticks([bar * BAR for bar in bars], [str(bar + 1) for bar in bars])
    lanes.set(xlim=(0, len(bars) * BAR), xlabel="Bar")
    return figure


def _draw_notes(panel: Axes, melody: Melody) -> None:
    notes = [Rectangle((onset, pitch - 0.5), length, 1) for onset, length, pitch in melody.notes]
    panel.add_collection(PatchCollection(notes, facecolor=BLUE, edgecolor="white", linewidth=0.6))
    pitches = [note.pitch for note in melody.notes]
    span = range(min(pitches) - 2, max(pitches) + 3)
    named = [pitch for pitch in span if PITCH_NAMES[pitch % 12] in ("C", "E", "G")]
    panel.set_yticks(named, [f"{PITCH_NAMES[pitch % 12]}{pitch // 12 - 1}" for pitch in named])
    panel.set_ylim(span[0], span[-1])
    panel.tick_params(length=0)
    panel.grid()


def _draw_chords(panel: Axes, systems: dict[str, tuple[Chord, ...]], human: str) -> None:
    """A box for each chord held, coloured in the half bars where it is the human chord."""
    shading, outlines = [], []
    for lane, chords in enumerate(systems.values()):
        for place, chord in enumerate(chords):
            colour = AS_HUMAN if human in systems and systems[human][place] == chord else OTHERWISE
            shading.append(Rectangle((place * HALF_BAR, lane), HALF_BAR, 1, color=colour, lw=0))
        start = 0
        for chord, held in groupby(chords):
            length = HALF_BAR * len(list(held))
            outlines.append(Rectangle((start, lane), length, 1))
            panel.text(start + 0.15, lane + 0.55, str(chord), size=8, va="center", in_layout=False)
            start += length
    panel.add_collection(PatchCollection(shading, match_original=True))
    panel.add_collection(PatchCollection(outlines, facecolor="none", edgecolor="white", lw=2))
    panel.set_yticks([lane + 0.5 for lane in range(len(systems))], short(list(systems)))
    panel.set_ylim(len(systems), 0)
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)


def as_mp3(clip: bytes) -> bytes:
    samples, rate = soundfile.read(io.BytesIO(clip), dtype="float32")
    encoded = io.BytesIO()
    soundfile.write(encoded, samples, rate, format="MP3", compression_level=MP3_COMPRESSION)
    return encoded.getvalue()
