"""Render a 100-melody study (700 clips, levelled, FLAC) beside a plain and a tuned loop.

Both sides play the same notes with FluidSynth and the same SoundFont, in mono, at one sample rate,
on the same cores, and start their own processes. Every melody has a tempo of its own.
"""

import argparse
import random
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.peers.plain_rendering import run_loop
from benchmarks.support.measure import compare_with_processor_time, in_a_fresh_process, report
from benchmarks.support.memory import peak_megabytes
from harmonizers.formats.midi.writer import write_midi
from harmonizers.music.leadsheet import BAR, Key, LeadSheet, Melody, Note
from harmonizers.music.triad_view import version_of_sheet
from harmonizers.music.triads import BY_NAME, NO_CHORD
from harmonizers.music.version import Version
from harmonizers.render.clips import ClipSpec, RenderSettings, render_clips
from harmonizers.render.sound import Sound
from harmonizers.voicings import paper
from harmonizers.voicings.rule import Instruments

TEMPOS = (70, 150)
MELODIES, SYSTEMS, BARS = 100, 6, 8
SCALE = (60, 62, 64, 65, 67, 69, 71, 72, 74, 76)
CHORDS = [BY_NAME[name] for name in ("C", "Dm", "Em", "F", "G", "Am", "Bdim", "D", "E", "Bb")]


def random_melody(draw: random.Random) -> Melody:
    notes, onset = [], 0.0
    while onset < BARS * BAR:
        length = min(draw.choice((0.25, 0.5, 0.5, 0.5, 0.75, 1, 1.5, 2)), BARS * BAR - onset)
        notes.append(Note(onset, length, draw.choice(SCALE)))
        onset += length
    return Melody(tuple(notes), BARS, Key(0, "major"))


def study_sheets(melodies: int, systems: int = SYSTEMS) -> list[LeadSheet]:
    """Each melody alone and with each system. No two clips are alike, which is our worst case."""
    sheets = []
    for number in range(melodies):
        draw = random.Random(number)
        melody, tempo = random_melody(draw), draw.uniform(*TEMPOS)
        versions = [tuple(draw.choices(CHORDS, k=melody.half_bars)) for _ in range(systems)]
        for chords in ((NO_CHORD,) * melody.half_bars, *versions):
            sheets.append(LeadSheet(melody, chords, tempo=tempo))
    return sheets


def voiced(sheet: LeadSheet) -> Version:
    return paper.voice(version_of_sheet(sheet), Instruments())


def as_heard(sheet: LeadSheet) -> bytes:
    """A MIDI file of the notes that our clip has, in their register."""
    version = voiced(sheet)
    parts = [part.transposed(12 * version.octaves) for part in version.all_parts]
    return write_midi(replace(version, parts=parts, accompaniment=None))


def render(sheets: list[LeadSheet], engine: str, folder: Path) -> float:
    """Gives the peak memory in MB."""
    specs = [ClipSpec(voiced(sheet)) for sheet in sheets]
    render_clips(specs, RenderSettings(Sound(engine=engine).checked()), folder)
    return peak_megabytes()


def from_nothing(sheets: list[LeadSheet]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        in_a_fresh_process(render, sheets, "fluidsynth", Path(folder))


def report_speed(sheets: list[LeadSheet], folder: Path, repeats: int) -> None:
    files = [folder / f"{number}.mid" for number in range(len(sheets))]
    for sheet, path in zip(sheets, files, strict=True):
        path.write_bytes(as_heard(sheet))
    for loop, target in (("plain", 6), ("tuned", 4)):
        compare_with_processor_time(
            f"Rendering {len(sheets)} clips, against the {loop} loop",
            partial(from_nothing, sheets),
            partial(run_loop, files, tuned=loop == "tuned"),
            target,
            repeats,
        )


def report_memory_and_rebuild(melodies: int, folder: Path) -> None:
    def files() -> set[tuple[str, int]]:
        return {(path.name, path.stat().st_mtime_ns) for path in folder.glob("*.flac")}

    for engine in "fluidsynth", "midirenderer":
        peak = in_a_fresh_process(render, study_sheets(melodies), engine, folder)
        report(f"Peak memory with {engine}", f"{peak:.0f} MB", "under 1 GB", peak < 1000)
    before = files()
    render(study_sheets(melodies, SYSTEMS + 1), "fluidsynth", folder)
    written = len(files() - before)
    report("Clips rendered after adding a system", str(written), str(melodies), written == melodies)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--melodies", type=int, default=MELODIES)
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        report_speed(study_sheets(options.melodies), Path(folder), options.repeats)
        report_memory_and_rebuild(options.melodies, Path(folder))


if __name__ == "__main__":
    main()
