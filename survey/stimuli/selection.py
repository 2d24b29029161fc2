"""What a study takes from the grid of a researcher's files, and the defaults that follow."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from random import Random

from harmonizers.errors import InputError, counted, some, suggestion
from harmonizers.folder_scan.clip_grid import ClipGrid
from harmonizers.folder_scan.items import Row, rows_of
from harmonizers.folder_scan.listing import is_recording
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from survey.models import PoolMelody
from survey.stimuli.pool import from_different_songs
from survey.studyfile.defaults import MELODY, Keys, as_strings
from survey.studyfile.keys import MOST_MELODIES
from survey.studyfile.reader import StudyFile
from survey.studyfile.schema import MELODY_ALONE, WRONG_CHORDS, Protocol

# The keys whose defaults the files decide.
FOUND_KEYS = ("systems", "melodies", "trials", "audio_format")
MOST_CLIPS, MOST_ITEMS, MOST_LEVELS = 20_000, 2000, 12


def protocol_for(file: StudyFile, grid: ClipGrid) -> Protocol:
    references = as_strings(file.raw_keys().get("references"))
    found: Keys = {"systems": [name for name in grid.systems if name not in references]}
    protocol = file.protocol(found)
    if protocol.factors != grid.factors:
        raise InputError("The files were read with other `factors`. Read them again.")
    rows = usable_rows(protocol, grid)
    clips = (clip for row in rows for x in protocol.systems for clip in row.samples.get(x, ()))
    sources = (source for clip in clips for source in clip.files)
    # MP3 is a third of FLAC's size, but far slower to encode.
    found["audio_format"] = "mp3" if any(is_recording(each.name) for each in sources) else "flac"
    found["melodies"] = min(len({row.melody for row in rows}), MOST_MELODIES)
    if protocol.factors:
        _check_levels(protocol, rows, "the files")
        melodies = protocol.melodies if "melodies" in file.raw_keys() else found["melodies"]
        rows = _drawn(rows, melodies, protocol.seed, grid)
        _check_levels(protocol, rows, f"the {counted(melodies, 'melody', 'melodies')} drawn")
    room = len(rows) - (protocol.most_trials - protocol.trials)
    found["trials"] = max(min(protocol.trials, room), 1)
    trials = protocol.trials if "trials" in file.raw_keys() else found["trials"]
    if trials > room:
        raise InputError(_too_few(protocol, trials, len(rows)))
    return file.protocol(found)


def _too_few(protocol: Protocol, trials: int, available: int) -> str:
    extra = protocol.most_trials - protocol.trials
    counting = ", with the practice and optional ones," if extra else ""
    unit = "melodies, counting each once at each level" if protocol.factors else "melodies"
    keys = [key for key in ("trials", "practice", "optional_trials") if getattr(protocol, key)]
    return (
        f"{trials + extra} trials{counting} need as many {unit}, and the files give {available}. "
        f"Lower {' or '.join(f'`{key}`' for key in keys)}."
    )


def _check_levels(protocol: Protocol, rows: Sequence[Row], among: str) -> None:
    for factor in protocol.factors:
        levels = sorted({row.levels[factor] for row in rows} - {""})
        if len(levels) < 2:
            found = f"only the level {some(levels)}" if levels else "no level"
            raise InputError(
                printable(f"The factor '{factor}' has {found} in {among} for these systems. ")
                + "A factor needs at least two levels. Add one, or leave it out of `factors`."
            )
        if len(levels) > MOST_LEVELS:
            raise InputError(
                printable(f"The factor '{factor}' has {len(levels):,} levels ({some(levels)}), ")
                + f"which is over the limit of {MOST_LEVELS}. For samples, name it `sample`."
            )


def factors_named(file: StudyFile) -> list[str]:
    """Before its files are read, and so before it is validated."""
    factors = file.raw_keys().get("factors", [])
    if not isinstance(factors, list):
        raise InputError(f'{file.source}: factors must be a list, such as ["emotion"].')
    return as_strings(factors)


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
            printable(
                f"No file belongs to the system '{models[0]}'. {suggestion(models[0], present)}"
            )
            + " For a model's chords, name the `corpus` that it was trained on."
        )
    if reserved := {MELODY_ALONE, WRONG_CHORDS}.intersection(protocol.systems):
        raise InputError(f"A system cannot be named '{min(reserved)}'. Rename its files.")
    return models


def usable_rows(protocol: Protocol, grid: ClipGrid) -> list[Row]:
    """A trial of several versions needs every system. One of a single clip needs only that."""
    has_models, own = bool(models_of(protocol, grid)), with_files(protocol, grid)
    if not own:
        raise InputError(f"None of the study's versions has files. Found: {some(grid.systems)}.")
    needed = own if protocol.versions > 1 else [each for each in own if each in protocol.references]
    judged = own if has_models else [each for each in own if each in protocol.systems]
    usable = [
        row
        for row in rows_of(grid, own)
        if row.samples.keys() >= set(needed) and row.samples.keys() & judged
    ]
    if not usable:
        advice = "Name in `systems` those that share their melodies; new_study finds them."
        lack = f"No melody has all of {some(needed)}{' at one level' if grid.factors else ''}."
        raise InputError("\n".join([lack, *grid.lines(), advice]))
    return usable


def usable_melodies(protocol: Protocol, grid: ClipGrid) -> list[str]:
    return list(dict.fromkeys(row.melody for row in usable_rows(protocol, grid)))


def gaps_of(protocol: Protocol, grid: ClipGrid) -> dict[str, list[str]]:
    """By a row's name, the study's systems that lack it, if any do."""
    own = with_files(protocol, grid)
    lacking = {row.name: [x for x in own if x not in row.samples] for row in rows_of(grid, own)}
    return {name: systems for name, systems in lacking.items() if systems}


def draw_rows(protocol: Protocol, grid: ClipGrid) -> list[Row]:
    """The study's melodies, each at all of its levels."""
    usable = usable_rows(protocol, grid)
    used = {row.name for row in usable}
    by_lack: dict[tuple[bool, str], list[str]] = {}
    for name, systems in gaps_of(protocol, grid).items():
        by_lack.setdefault((name in used, some(systems)), []).append(name)
    for (is_used, lacking), names in by_lack.items():
        fate = "heard only in the other systems' versions" if is_used else "left out"
        listing = ("; " if grid.factors else ", ").join(names)
        note(printable(f"These melodies have no file of {lacking}, so they are {fate}: {listing}."))
    drawn = _drawn(usable, protocol.melodies, protocol.seed, grid)
    _check_size(protocol, drawn)
    for system in with_files(protocol, grid):
        if not any(system in row.samples for row in drawn):
            melodies = len({row.melody for row in drawn})
            raise InputError(
                f"'{system}' has none of the study's {melodies} melodies. Raise `melodies`, add "
                "the reference files for its melodies, or leave it out of `systems`."
            )
    return drawn


def _drawn(rows: Sequence[Row], melodies: int, seed: int, grid: ClipGrid) -> list[Row]:
    """Where melodies have different levels, the levels take turns."""
    levels = defaultdict(set)
    for row in rows:
        levels[row.melody].add(tuple(row.levels.values()))
    everyone = [PoolMelody(name=name, song=grid.songs.get(name, name)) for name in levels]
    shuffled = [each.name for each in from_different_songs(everyone, Random(seed))]
    heard: Counter[tuple[str, ...]] = Counter()
    turns = {}
    for name in shuffled:
        turns[name] = min(heard[each] for each in levels[name])
        heard.update(levels[name])
    drawn = set(sorted(shuffled, key=turns.__getitem__)[:melodies])
    return [row for row in rows if row.melody in drawn]


def _check_size(protocol: Protocol, rows: Sequence[Row]) -> None:
    items = sum(row.even_size for row in rows)
    if items > MOST_ITEMS:
        largest = max(rows, key=lambda row: row.even_size)
        counts = sorted({len(own) for own in largest.samples.values()})
        uneven = (
            f" Or give the systems equally many samples: '{largest.name}' has "
            f"{', '.join(map(str, counts))}, which take {largest.even_size:,} items to even out."
        )
        raise InputError(
            f"The melodies, at each of their levels and samples, make {items:,} items, which is "
            f"over the limit of {MOST_ITEMS:,}. Lower `melodies`."
            + printable(uneven if largest.even_size > counts[-1] else "")
        )
    clips = sum(row.even_size * len(row.samples.keys() & protocol.systems) for row in rows)
    if clips > MOST_CLIPS:
        raise InputError(f"{clips:,} clips are over the limit of {MOST_CLIPS:,}. Lower `melodies`.")
