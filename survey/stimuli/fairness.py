"""What could let a listener tell systems apart by something other than their harmony.

All of it comes from stored rows, so the dashboard needs neither the clips nor NumPy.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import Any, NamedTuple, TypedDict

from harmonizers.errors import counted, listed, shell_word, some
from harmonizers.io.private_paths import LEADS_OUTSIDE
from harmonizers.printed_names import printed
from survey.models import PoolMelody, Stimulus, Study
from survey.stimuli.advice import song_count
from survey.stimuli.clues import CLUES, Clue
from survey.studyfile.schema import Protocol

FEWEST_SONGS = 5
# Differences give a system away only if this share of them points the same way.
ONE_WAY = 0.75
# Models that choose among few triads agree now and then. So often, they are one model.
MODELS_AGREE = 0.5
FEWEST_UNSHARED, UNSHARED_COMPARED, UNSHARED_APART = 3, 30, 0.9

Clips = Mapping[str, Mapping[str, Stimulus]]  # by item and system


class StudyWarning(TypedDict):
    kind: str
    systems: list[str]
    melodies: list[str]
    message: str


class Difference(NamedTuple):
    melody: str
    way: int
    own: Any
    usual: Any


def giveaways(
    study: Study, names: dict[str, str] | None = None, without: Collection[str] = ()
) -> list[StudyWarning]:
    """The messages have the printed names: the study's own, unless a report has other `names`.

    `without` has the melodies that a report leaves out.
    """
    protocol = study.protocol
    if names is not None:
        protocol = protocol.model_copy(update={"names": names})
    clips: dict[str, dict[str, Stimulus]] = defaultdict(dict)
    stimuli = Stimulus.objects.filter(melody__study=study).order_by("melody__name")
    for clip in stimuli.prefetch_related("melody"):
        if clip.melody.melody_name in without:
            continue
        if clip.system in protocol.systems or clip.system in protocol.reference_systems:
            clips[clip.melody.name][clip.system] = clip
    found = [warning for clue in CLUES for warning in _odd_at_any_level(clue, clips, protocol)]
    variants = _identical_variants(clips, protocol, study.shareable_file_names())
    identical = [*_identical(clips, protocol), *variants]
    found += [*_lacking(clips, protocol), *identical, *_seen(study, protocol, without)]
    return [*found, *_few_songs(study)]


def _warning(kind: str, systems: list[str], melodies: list[str], message: str) -> StudyWarning:
    return {"kind": kind, "systems": systems, "melodies": melodies, "message": message}


def _item(clips: Clips, name: str) -> PoolMelody:
    return next(iter(clips[name].values())).melody


def _melodies(clips: Clips, items: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(_item(clips, name).melody_name for name in items))


def _odd_at_any_level(clue: Clue, clips: Clips, protocol: Protocol) -> Iterator[StudyWarning]:
    """A system that is faster when happy and slower when sad is odd only level by level."""
    by_level: dict[tuple[str, str], dict[str, Mapping[str, Stimulus]]] = defaultdict(dict)
    for name, versions in clips.items():
        for factor, level in _item(clips, name).levels.items():
            by_level[factor, level][name] = versions
    overall = list(_odd_systems(clue, clips, protocol))
    yield from overall
    for (factor, level), own in by_level.items():
        for warning in _odd_systems(clue, own, protocol):
            if all(warning["systems"] != each["systems"] for each in overall):
                yield warning | {"message": f"Where {factor} is '{level}', {warning['message']}"}


def _odd_systems(clue: Clue, clips: Clips, protocol: Protocol) -> Iterator[StudyWarning]:
    values: dict[str, dict[str, Any]] = defaultdict(dict)  # by system and melody
    odd: dict[str, list[Difference]] = defaultdict(list)
    shared: set[str] = set()
    for melody, versions in clips.items():
        known = {name: x for name, clip in versions.items() if (x := clue.of(clip)) is not None}
        judged = [name for name in protocol.systems if name in known]
        usual = _usual(clue, known, judged, protocol.human)
        shared.update(judged if len(judged) > 1 else ())
        for system in judged:
            values[system][melody] = known[system]
            if way := clue.differs(known[system], usual):
                odd[system].append(Difference(melody, way, known[system], usual))
    for system in values:
        differences = odd[system] if system in shared else _unshared(clue, system, values)
        one_way = max(
            ([each for each in differences if each.way == way] for way in (-1, 1)), key=len
        )
        enough = max(ONE_WAY * len(differences), clue.least_share * len(values[system]))
        if one_way and len(one_way) >= enough:
            items, (_, way, own, usual) = [each.melody for each in one_way], one_way[0]
            melodies = _melodies(clips, items)
            example = f"{clue.show(own)} against {clue.show(usual)}" if clue.show else ""
            where = _where(clips, items, values[system], example)
            message = (
                f"'{protocol.name_of(system)}' {clue.words[way > 0]} than the other versions "
                f"{where}. {clue.remedy}."
            )
            yield _warning(clue.kind, [system], melodies, message)


def _where(clips: Clips, items: Sequence[str], of_all: Iterable[str], example: str) -> str:
    """Melodies are counted, and items are named, which lead to the files."""
    names = f"{some(items)}; in the first, {example}" if example else some(items)
    everything = counted(len(_melodies(clips, of_all)), "melody", "melodies")
    return f"in {len(_melodies(clips, items))} of its {everything} ({names})"


def _lacking(clips: Clips, protocol: Protocol) -> Iterator[StudyWarning]:
    """These need no majority: a version without melody or chords is the odd one anyway."""
    for system in protocol.systems:
        called = protocol.name_of(system)
        own = {name: each[system].traits for name, each in clips.items() if system in each}
        if items := [name for name in own if own[name].get("lacks_melody")]:
            message = (
                f"'{called}' lacks the melody of the other versions, or a part of it, "
                f"{_where(clips, items, own, '')}. If its files hold only chords, list each with "
                "the melody's file in a table, so that they sound together."
            )
            yield _warning("no_melody", [system], _melodies(clips, items), message)
        if items := [name for name in own if own[name].get("bare_bars")]:
            items.sort(key=lambda name: -len(own[name]["bare_bars"]))
            where = _where(clips, items, own, _bar_ranges(own[items[0]]["bare_bars"]))
            message = (
                f"'{called}' has no chords in bars that other versions harmonize, {where}. Check "
                "that its chords were not cut short or lost."
            )
            yield _warning("no_chords", [system], _melodies(clips, items), message)


def _bar_ranges(bars: Sequence[int]) -> str:
    """Such as "bars 2, 5 to 8"."""
    firsts, lasts = ([bar for bar in bars if bar + step not in bars] for step in (-1, 1))
    ranges = [f"{a} to {b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True)]
    return f"{'bars' if len(bars) > 1 else 'bar'} {listed(ranges)}"


def _usual(clue: Clue, known: Mapping[str, Any], judged: Sequence[str], human: str | None) -> Any:
    """The value that most versions share. References break a tie, and then the human version."""

    def support(system: str) -> tuple[int, ...]:
        alike = {name for name, value in known.items() if not clue.differs(known[system], value)}
        return len(alike.intersection(judged)), len(alike), system == human

    return known[max(judged, key=support)] if judged else None


def _unshared(clue: Clue, system: str, values: Mapping[str, Mapping[str, Any]]) -> list[Difference]:
    """A system with melodies of its own stands out if its clips differ from nearly all others."""
    others = [value for name in values if name != system for value in values[name].values()]
    if min(len(others), len(values[system])) < FEWEST_UNSHARED:
        return []
    others, found = others[:: len(others) // UNSHARED_COMPARED + 1], []
    for (melody, own), way in product(values[system].items(), (-1, 1)):
        apart = [other for other in others if clue.differs(own, other) == way]
        if len(apart) >= UNSHARED_APART * len(others):
            found.append(Difference(melody, way, own, apart[0]))
    return found if len(found) >= UNSHARED_APART * len(values[system]) else []


def _identical(clips: Clips, protocol: Protocol) -> Iterator[StudyWarning]:
    same: dict[tuple[str, str], list[str]] = defaultdict(list)
    of_files: set[tuple[str, str]] = set()
    for melody, versions in clips.items():
        for (a, one), (b, other) in combinations(sorted(versions.items()), 2):
            if one.traits.get("content", one.audio) == other.traits.get("content", other.audio):
                same[a, b].append(melody)
                of_files.update([(a, b)] if one.files and other.files else ())
    for (a, b), items in same.items():
        if (a, b) in of_files or len(items) > MODELS_AGREE * len(clips):
            melodies, everything = _melodies(clips, items), len(_melodies(clips, clips))
            message = (
                f"'{protocol.name_of(a)}' and '{protocol.name_of(b)}' are the same music in "
                f"{len(melodies)} of the {everything} melodies ({some(items)}). "
                "Check that no file was copied by mistake."
            )
            yield _warning("identical", [a, b], melodies, message)


def _identical_variants(
    clips: Clips, protocol: Protocol, file_names: Mapping[str, str]
) -> Iterator[StudyWarning]:
    """Two files of one system and melody that hold the same music."""
    for system in protocol.systems:
        files = defaultdict(set)
        for own in (versions[system] for versions in clips.values() if system in versions):
            content = own.traits.get("content", own.audio)
            named = " + ".join(file_names[name] for name in own.files)
            files[own.melody.melody_name, content].add(named)
        if twins := {melody: names for (melody, _), names in files.items() if len(names) > 1}:
            message = (
                f"'{protocol.name_of(system)}' has the same music for different levels or samples "
                f"of {counted(len(twins), 'melody', 'melodies')} "
                f"(such as {some(sorted(twins[min(twins)]))}). "
                "Check that no file was copied by mistake."
            )
            yield _warning("identical", [system], sorted(twins), message)


def _seen(study: Study, protocol: Protocol, without: Collection[str]) -> Iterator[StudyWarning]:
    """One warning for the models that learned the same melodies."""
    seen, models = study.provenance.get("seen_in_training", {}), defaultdict(list)
    for system in study.protocol.systems:
        if learned := sorted(name for name in seen.get(system, ()) if name not in without):
            models[tuple(learned)].append(system)
    for melodies, systems in models.items():
        corpus, song = study.provenance["corpus"]["name"], seen[systems[0]][melodies[0]][0]
        if stimuli := study.protocol.stimuli:
            # The message reaches the report, which shows no folder of the researcher's computer.
            first, is_private = "Run", LEADS_OUTSIDE.search(stimuli)
            source = "PATH, with the path of its files" if is_private else shell_word(stimuli)
        else:
            first = f"Run export_corpus {corpus} --split test --format midi --out test-tunes, then"
            source = "test-tunes"
        called = printed(systems, protocol.names)
        message = (
            f"{some(called)} learned {len(melodies):,} of the study's melodies in training "
            f"({some(melodies)}; the first is the song '{song}' of the corpus '{corpus}'), and "
            f"may do better on those than on new tunes. {first} train_models {corpus} --models "
            f"{shell_word(','.join(systems))} --without {source}, and build the study again."
        )
        yield _warning("seen_in_training", systems, list(melodies), message)


def _few_songs(study: Study) -> Iterator[StudyWarning]:
    songs, trials = song_count(study), study.protocol.most_trials
    causes = {
        "a result may hold for those songs alone": songs < FEWEST_SONGS,
        f"in {trials} trials participants hear a song more than once": songs < trials,
    }
    if any(causes.values()):
        effects = ", and ".join(cause for cause, holds in causes.items() if holds)
        message = f"The melodies come from only {counted(songs, 'song', 'songs')}, so {effects}."
        yield _warning("few_songs", [], [], message)
