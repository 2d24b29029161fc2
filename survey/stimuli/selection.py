"""What a study takes from the grid of a researcher's files, and the defaults that follow."""

from random import Random

from harmonizers.errors import InputError, some, suggestion
from harmonizers.folder_scan.clip_grid import Cell, ClipGrid
from harmonizers.folder_scan.listing import is_recording
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from survey.models import PoolMelody
from survey.stimuli.pool import from_different_songs
from survey.studyfile.defaults import MELODY, Keys, listed
from survey.studyfile.reader import StudyFile
from survey.studyfile.schema import MELODY_ALONE, MOST_MELODIES, WRONG_CHORDS, Protocol

# The keys whose defaults the files decide.
FOUND_KEYS = ("systems", "melodies", "trials", "audio_format")
MOST_CLIPS = 20_000


def protocol_for(file: StudyFile, grid: ClipGrid) -> Protocol:
    references = listed(file.raw_keys().get("references"))
    found: Keys = {"systems": [name for name in grid.systems if name not in references]}
    protocol = file.protocol(found)
    usable = usable_melodies(protocol, grid)
    cells = [Cell(melody, system) for melody in usable for system in protocol.systems]
    sources = (source for cell in cells for source in grid.files.get(cell, ()))
    found["audio_format"] = "mp3" if any(is_recording(each.name) for each in sources) else "flac"
    found["trials"] = min(protocol.trials, len(usable))
    if "trials" in file.raw_keys() and protocol.trials > len(usable):
        raise InputError(
            f"{protocol.trials} trials need as many melodies, and the files give {len(usable)}. "
            "Lower `trials`."
        )
    found["melodies"] = min(len(usable), MOST_MELODIES)
    return file.protocol(found)


def decided_by_files(built: Protocol) -> Keys:
    """So that a built study's file can be read again without them."""
    return built.model_dump(include=set(FOUND_KEYS)) if built.stimuli else {}


def with_files(protocol: Protocol, grid: ClipGrid) -> list[str]:
    """The study's versions that are files. The first gives the melody that models harmonize."""
    names = [*protocol.references, *filter(None, [protocol.human]), *protocol.systems]
    present = set(grid.systems)
    return [name for name in dict.fromkeys(names) if name in present]


def models_of(protocol: Protocol, grid: ClipGrid) -> list[str]:
    """Those that are not files. The melody alone needs neither a file nor a model."""
    present, references = grid.systems, [name for name in protocol.references if name != MELODY]
    models = [name for name in (*references, *protocol.systems) if name not in present]
    if models and not protocol.corpus:
        raise InputError(
            printable(f"No file is of the system '{models[0]}'. {suggestion(models[0], present)}")
            + " For a model's chords, name the `corpus` that it was trained on."
        )
    if reserved := {MELODY_ALONE, WRONG_CHORDS}.intersection(protocol.systems):
        raise InputError(f"A system cannot be named '{min(reserved)}'. Rename its files.")
    return models


def usable_melodies(protocol: Protocol, grid: ClipGrid) -> list[str]:
    """A trial of several versions needs every system. One of a single clip needs only that."""
    has_models, own = bool(models_of(protocol, grid)), with_files(protocol, grid)
    if not own:
        raise InputError(f"None of the study's versions has files. Found: {some(grid.systems)}.")
    needed = own if protocol.versions > 1 else [each for each in own if each in protocol.references]
    judged = own if has_models else [each for each in own if each in protocol.systems]
    usable = [
        melody
        for melody in grid.melodies_with(needed)
        if any((melody, system) in grid.files for system in judged)
    ]
    if not usable:
        advice = "Name in `systems` those that share their melodies; new_study finds them."
        raise InputError(
            "\n".join([f"No melody has all of {some(needed)}.", *grid.lines(), advice])
        )
    return usable


def gaps_of(protocol: Protocol, grid: ClipGrid) -> dict[str, list[str]]:
    """Each melody that some of the study's systems lack, with those systems."""
    own = with_files(protocol, grid)
    lacking = {m: [each for each in own if (m, each) not in grid.files] for m in grid.melodies}
    return {melody: names for melody, names in lacking.items() if 0 < len(names) < len(own)}


def draw_melodies(protocol: Protocol, grid: ClipGrid) -> list[PoolMelody]:
    usable = usable_melodies(protocol, grid)
    by_lack: dict[tuple[bool, str], list[str]] = {}
    for melody, systems in gaps_of(protocol, grid).items():
        by_lack.setdefault((melody in usable, some(systems)), []).append(melody)
    for (is_used, lacking), melodies in by_lack.items():
        fate = "heard only in the other versions" if is_used else "left out"
        note(printable(f"No file of {lacking}, so {fate}: {', '.join(melodies)}."))
    everyone = [
        PoolMelody(name=name, song=grid.songs.get(name, name), notes=[], bars=0) for name in usable
    ]
    drawn = from_different_songs(everyone, Random(protocol.seed))[: protocol.melodies]
    clips = sum((each.name, name) in grid.files for each in drawn for name in protocol.systems)
    if clips > MOST_CLIPS:
        raise InputError(f"{clips:,} clips are over the limit of {MOST_CLIPS:,}. Lower `melodies`.")
    for system in set(with_files(protocol, grid)):
        if not any((melody.name, system) in grid.files for melody in drawn):
            raise InputError(
                f"'{system}' has none of the study's {len(drawn)} melodies. Raise `melodies`, "
                "give its melodies their references, or leave it out of `systems`."
            )
    return sorted(drawn, key=lambda melody: melody.name)
