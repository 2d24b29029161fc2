"""Build a study from a folder, beside a loop of pretty_midi.fluidsynth, pyloudnorm and soundfile.

Both sides use the same cores, SoundFont and sample rate, and start their own processes. Ours is the
whole `create_study` command. The loop is handed MIDI files, so its time holds no reading of scores.
"""

import argparse
import io
import os
import random
import shutil
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from pretty_midi import ControlChange, PrettyMIDI

from benchmarks.peers.plain_rendering import run_loop
from benchmarks.rendering import CHORDS, TEMPOS, as_heard, random_melody
from benchmarks.support.measure import compare_with_processor_time, reference_data, report, seconds
from benchmarks.support.memory import peak_of_command
from harmonizers.file_versions import read_versions
from harmonizers.folder_scan.listing import Source
from harmonizers.formats.midi.writer import write_midi
from harmonizers.music.controllers import SUSTAIN
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.voicings import written
from harmonizers.voicings.rule import Instruments

SYSTEMS = 4


def write_midi_files(folder: Path, count: int) -> None:
    """Eight bars each. Every file has a tempo of its own, so few notes are alike.

    Half of the systems are played as by a pianist: with pedal, and every note at its own velocity.
    """
    for number in range(count):
        melody, draw = random_melody(random.Random(number // SYSTEMS)), random.Random(-number)
        sheet = LeadSheet(melody, tuple(draw.choices(CHORDS, k=melody.half_bars)))
        path = folder / f"system{number % SYSTEMS}" / f"{number // SYSTEMS}.mid"
        path.parent.mkdir(parents=True, exist_ok=True)
        midi = PrettyMIDI(io.BytesIO(as_heard(replace(sheet, tempo=draw.uniform(*TEMPOS)))))
        if number % 2:
            play_as_a_pianist(midi, draw)
        midi.write(str(path))


def play_as_a_pianist(midi: PrettyMIDI, draw: random.Random) -> None:
    changes = sorted({note.start for note in midi.instruments[-1].notes})
    for track in midi.instruments:
        for time in changes:
            track.control_changes += [
                ControlChange(SUSTAIN, 0, time),
                ControlChange(SUSTAIN, 127, time + 0.05),
            ]
        for note in track.notes:
            note.velocity += draw.randint(-15, 15)


def copy_deepchoir(folder: Path, as_midi: Path, share: float) -> None:
    for system in sorted((reference_data() / "outputs/deepchoir").glob("outputs-*")):
        scores = sorted(system.glob("*.mxl"))
        for place in (folder, as_midi):
            (place / system.name).mkdir(parents=True)
        for score in scores[: round(share * len(scores))]:
            shutil.copyfile(score, folder / system.name / score.name)
            (version,) = read_versions({system.name: [Source(score.name, score)]}).versions.values()
            midi = write_midi(written.voice(version, Instruments()))
            (as_midi / system.name / f"{score.stem}.mid").write_bytes(midi)


def build(folder: Path, home: Path, engine: str = "fluidsynth") -> float:
    """Gives the peak memory of its largest process, in MB."""
    study = folder.with_suffix(".toml")
    study.write_text(f'slug = "s"\nstimuli = "{folder.name}"\nengine = "{engine}"', "utf-8")
    return peak_of_command(["create_study", str(study)], os.environ | {"CHORDJURY_HOME": str(home)})


def build_anew(folder: Path, home: Path, engine: str = "fluidsynth") -> None:
    """In an empty data folder, so that the database is made too."""
    shutil.rmtree(home, ignore_errors=True)
    build(folder, home, engine)


def build_again(folder: Path, home: Path) -> None:
    """In a data folder that has its database, but no clips."""
    shutil.rmtree(home / "audio")
    build(folder, home)


def report_without_fluidsynth(folder: Path, home: Path) -> None:
    engines = "midirenderer", "fluidsynth"
    slow, quick = (seconds(partial(build_anew, folder, home, engine)) for engine in engines)
    report(
        "Without FluidSynth", f"{slow / quick:.1f} times as long; {slow:.0f} s against {quick:.1f}"
    )


def report_rebuild(folder: Path, home: Path) -> None:
    before = set(home.glob("audio/*"))
    changed = as_heard(LeadSheet(random_melody(random.Random(0)), (CHORDS[0],) * 16))
    (folder / "system1" / "0.mid").write_bytes(changed)
    build(folder, home)
    rendered = len(set(home.glob("audio/*")) - before)
    report("Clips rendered after changing one file", str(rendered), "1", rendered == 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=1, help="of the files, for a shorter run")
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        scores, as_midi, varied, many, home = (Path(scratch, name) for name in "abcde")
        copy_deepchoir(scores, as_midi, options.share)
        write_midi_files(varied, round(200 * options.share))
        for name, ours, theirs, target in (
            ("DeepChoir scores", partial(build_anew, scores), as_midi, 2),
            ("MIDI files", partial(build_anew, varied), varied, 2.5),
            ("MIDI files, with the database made", partial(build_again, varied), varied, 2.5),
        ):
            files = sorted(theirs.rglob("*.mid"))
            compare_with_processor_time(
                f"Building from {len(files)} {name}, against the plain loop",
                partial(ours, home),
                partial(run_loop, files, tuned=False),
                target=target,
                repeats=options.repeats,
            )
        report_without_fluidsynth(varied, home)
        report_rebuild(varied, home)
        write_midi_files(many, count := round(2000 * options.share))
        peak = build(many, home)
        report(f"Peak memory at {count:,} clips", f"{peak:.0f} MB", "under 1 GB", peak < 1000)


if __name__ == "__main__":
    main()
