"""How often the melody's track is found in POP909's songs, with the tracks unnamed and shuffled.

Each song has a melody, a countermelody and a piano. The other arrangement has the same piano.
"""

import tempfile
from collections import Counter
from pathlib import Path
from random import Random

import mido

from benchmarks.support.measure import reference_data, report
from harmonizers.file_versions import read_versions
from harmonizers.folder_scan.listing import Source
from harmonizers.formats.performance import read_performance

EVERY = 8  # every eighth song
BESIDE = {
    "By itself": [],
    "Beside an arrangement without the countermelody": ["MELODY", "PIANO"],
    "Beside the melody alone": ["MELODY"],
}


def unnamed(song: mido.MidiFile, names: list[str], path: Path, rng: Random) -> list[Source]:
    tracks = [track for track in song.tracks[1:] if track.name in names]
    rng.shuffle(tracks)
    blank = [[x.copy(name="") if x.type == "track_name" else x for x in own] for own in tracks]
    mido.MidiFile(ticks_per_beat=song.ticks_per_beat, tracks=[song.tracks[0], *blank]).save(path)
    return [Source(path.name, path)]


def main() -> None:
    songs = sorted((reference_data() / "pop909/POP909").glob("*/*.mid"))[::EVERY]
    rng, right = Random(0), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for path in songs:
            song, melody = mido.MidiFile(path), dict(read_performance(path).tracks)["MELODY"]
            whole = unnamed(song, ["MELODY", "BRIDGE", "PIANO"], Path(folder, "whole.mid"), rng)
            for title, names in BESIDE.items():
                files = {"whole": whole}
                if names:
                    files["other"] = unnamed(song, names, Path(folder, "other.mid"), rng)
                taken = read_versions(files).performances["whole"].parts[0]
                right[title] += taken.played == melody.played
    for title in BESIDE:
        report(title, f"{right[title]} of {len(songs)}")


if __name__ == "__main__":
    main()
