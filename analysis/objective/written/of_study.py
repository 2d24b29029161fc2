"""The evaluation of a stored study's versions, for the melodies of its pool."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from analysis.objective.written.evaluation import evaluation_of
from analysis.objective.written.line_up import ClipVariant, Entry, LineUp
from analysis.objective.written.metric import written_metrics
from analysis.objective.written.of_corpus import MAY_BE_RECOGNISED, STORED
from analysis.objective.written.records import Evaluation
from analysis.objective.written.scores import measure
from analysis.study_pool import StudyPool
from harmonizers.chord_sources import source_of
from harmonizers.errors import some
from harmonizers.file_versions import with_lines
from harmonizers.music.chords import chords_between
from harmonizers.music.version import Version
from harmonizers.printed_names import printed
from survey.models import Stimulus
from survey.stored_versions import version_of
from survey.studyfile.schema import Protocol


class EvaluatedStudy(NamedTuple):
    """`clip_scores` is of the chords as they were played, with a row for each (item, system)."""

    evaluation: Evaluation
    clip_scores: pd.DataFrame


def evaluate_study(pool: StudyPool, protocol: Protocol) -> EvaluatedStudy | None:
    """None if no version has a melody and chords."""
    systems = list(dict.fromkeys([*filter(None, [protocol.human]), *protocol.systems]))
    wanted = {*protocol.reference_systems, *systems}
    read = _versions([x for x in pool.stimuli if x.system in wanted], protocol.reference_systems)
    sounding = {each.system for each, version in read.items() if version.chords}
    source = source_of if protocol.stimuli else lambda _: STORED
    entries = [
        _entry(x, version, source(version))
        for system in systems
        for x, version in read.items()
        if x.system == system and version.melody and system in sounding
        if version.chords or system != protocol.human
    ]
    if not entries:
        return None
    warnings = []
    if unread := [x for x in protocol.systems if all(entry.system != x for entry in entries)]:
        unread = printed(unread, protocol.names)
        warnings.append(f"No melody and chords could be read for {some(unread)}.")
    if not protocol.stimuli:
        warnings.append(MAY_BE_RECOGNISED)
    if protocol.plays_triads:
        is_stored = all(hasattr(stimulus, "version") for stimulus in read)
        warnings.append(
            "Listeners heard one root-position triad in each half bar, and not the full chords "
            "that are scored here."
            if is_stored
            else "This study stored only the triads that listeners heard, one for each half bar."
        )
    evaluation = evaluation_of(entries, protocol.human, warnings=warnings, names=protocol.names)
    return EvaluatedStudy(evaluation, _clip_scores(entries, protocol.human))


def _entry(stimulus: Stimulus, version: Version, source: str) -> Entry:
    item, identity = stimulus.melody, (stimulus.sample, stimulus.audio, *stimulus.files)
    variant = ClipVariant(item.melody_name, tuple(item.levels.items()), stimulus.sample, identity)
    song = item.song or item.melody_name
    return Entry(item.name, song, stimulus.system, version, source, variant)


def _versions(stimuli: list[Stimulus], heard_first: list[str]) -> dict[Stimulus, Version]:
    """Release 1.1.0 stored a file's notes, but not which of them are its melody."""
    versions: dict[Stimulus, Version] = {}
    guides: dict[str, Version] = {}
    for stimulus in sorted(stimuli, key=lambda x: (x.melody.name, x.system not in heard_first)):
        version = version_of(stimulus)
        if version.parts and not version.melody:
            version = with_lines(version, guides.get(stimulus.melody.name, Version()).melody)
        if version.melody:
            guides.setdefault(stimulus.melody.name, version)
        versions[stimulus] = version
    return versions


def _clip_scores(entries: list[Entry], human: str | None) -> pd.DataFrame:
    """A choice can rest only on what was played. A pooled metric belongs to no single clip."""
    played = [entry._replace(version=_as_played(entry.version)) for entry in entries]
    scores = pd.DataFrame(
        measure(LineUp(played, human, {}).timelines()),
        pd.MultiIndex.from_tuples([(entry.melody, entry.system) for entry in entries]),
    )
    return scores[[key for key in scores if not written_metrics()[key].pool]].astype(float)


def _as_played(version: Version) -> Version:
    if not version.accompaniment:
        return version
    return replace(version, chords=chords_between(version.accompaniment.labels, 0, version.length))
