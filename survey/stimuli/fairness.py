"""What could let a listener tell systems apart by something other than their harmony.

All of it comes from stored rows, so the dashboard needs neither the clips nor NumPy.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import Any, NamedTuple, TypedDict

from harmonizers.errors import counted, listed, some
from survey.models import Stimulus, Study
from survey.stimuli.advice import song_count
from survey.stimuli.clues import CLUES, Clue
from survey.studyfile.schema import Protocol

FEWEST_SONGS = 5
# Differences give a system away only if this share of them points the same way.
ONE_WAY = 0.75
# Models that choose among few triads agree now and then. So often, they are one model.
MODELS_AGREE = 0.5
FEWEST_UNSHARED, UNSHARED_COMPARED, UNSHARED_APART = 3, 30, 0.9

Clips = Mapping[str, Mapping[str, Stimulus]]  # by melody and system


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


def giveaways(study: Study) -> list[StudyWarning]:
    protocol = study.protocol
    clips: dict[str, dict[str, Stimulus]] = defaultdict(dict)
    stimuli = Stimulus.objects.filter(melody__study=study).order_by("melody__name")
    for clip in stimuli.prefetch_related("melody"):
        if clip.system in protocol.systems or clip.system in protocol.reference_systems:
            clips[clip.melody.name][clip.system] = clip
    found = [warning for clue in CLUES for warning in _odd_systems(clue, clips, protocol)]
    return [*found, *_lacking(clips, protocol), *_identical(clips), *_few_songs(study)]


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
            melodies, (_, way, own, usual) = [each.melody for each in one_way], one_way[0]
            example = f"{clue.show(own)} against {clue.show(usual)}" if clue.show else ""
            where = _where(melodies, len(values[system]), example)
            message = (
                f"'{system}' {clue.words[way > 0]} than the other versions {where}. {clue.remedy}."
            )
            yield StudyWarning(kind=clue.kind, systems=[system], melodies=melodies, message=message)


def _where(melodies: Sequence[str], of_all: int, example: str) -> str:
    names = f"{some(melodies)}; in the first, {example}" if example else some(melodies)
    return f"in {len(melodies)} of its {counted(of_all, 'melody', 'melodies')} ({names})"


def _lacking(clips: Clips, protocol: Protocol) -> Iterator[StudyWarning]:
    """These need no majority: a version without melody or chords is the odd one anyway."""
    for system in protocol.systems:
        own = {melody: each[system].traits for melody, each in clips.items() if system in each}
        if melodies := [melody for melody in own if own[melody].get("lacks_melody")]:
            message = (
                f"'{system}' lacks the melody of the other versions, or a part of it, "
                f"{_where(melodies, len(own), '')}. If its files hold only chords, list each with "
                "the melody's file in a table, so that they sound together."
            )
            yield StudyWarning(
                kind="no_melody", systems=[system], melodies=melodies, message=message
            )
        if melodies := [melody for melody in own if own[melody].get("bare_bars")]:
            melodies.sort(key=lambda melody: -len(own[melody]["bare_bars"]))
            where = _where(melodies, len(own), _bar_ranges(own[melodies[0]]["bare_bars"]))
            message = (
                f"'{system}' leaves bars bare that other versions harmonize, {where}. "
                "Check that its chords were not cut short or lost."
            )
            yield StudyWarning(
                kind="no_chords", systems=[system], melodies=melodies, message=message
            )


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


def _identical(clips: Clips) -> Iterator[StudyWarning]:
    same: dict[tuple[str, str], list[str]] = defaultdict(list)
    of_files: set[tuple[str, str]] = set()
    for melody, versions in clips.items():
        for (a, one), (b, other) in combinations(sorted(versions.items()), 2):
            if one.traits.get("content", one.audio) == other.traits.get("content", other.audio):
                same[a, b].append(melody)
                of_files.update([(a, b)] if one.files and other.files else ())
    for (a, b), melodies in same.items():
        if (a, b) in of_files or len(melodies) > MODELS_AGREE * len(clips):
            message = (
                f"'{a}' and '{b}' are the same music in {len(melodies)} of the {len(clips)} "
                f"melodies ({some(melodies)}). Check that no file was copied by mistake."
            )
            yield StudyWarning(kind="identical", systems=[a, b], melodies=melodies, message=message)


def _few_songs(study: Study) -> Iterator[StudyWarning]:
    songs, trials = song_count(study), study.protocol.trials
    causes = {
        "a result may hold for those songs alone": songs < FEWEST_SONGS,
        f"in {trials} trials participants hear a song more than once": songs < trials,
    }
    if any(causes.values()):
        effects = ", and ".join(cause for cause, holds in causes.items() if holds)
        message = f"The melodies come from only {counted(songs, 'song', 'songs')}, so {effects}."
        yield StudyWarning(kind="few_songs", systems=[], melodies=[], message=message)
