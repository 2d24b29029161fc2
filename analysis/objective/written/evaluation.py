"""From versions to the table: each system's means, and the differences between systems."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from analysis.json_values import as_json
from analysis.objective.written.line_up import Entry, LineUp
from analysis.objective.written.metric import WrittenMetric, written_metrics
from analysis.objective.written.records import FORMAT, Evaluation, MetricDifference
from analysis.objective.written.scores import Scores, measure, values_of
from analysis.stats.multiplicity import holm
from analysis.stats.song_jackknife import Figure, difference_over_songs, over_songs
from harmonizers.chord_sources import RECOGNISED
from harmonizers.errors import some
from harmonizers.io.progress import track
from harmonizers.music.keys import key_name
from harmonizers.music.recognition import ACCURACY
from harmonizers.music.version import Version
from harmonizers.symbols.harte import harte_label

# One metric of one system, by melody: the terms that are added up over melodies.
Terms = dict[str, Sequence[float]]


def evaluation_of(
    entries: Sequence[Entry],
    human: str | None,
    leads: Mapping[str, Version] | None = None,
    warnings: Sequence[str] = (),
) -> Evaluation:
    """The human system comes first, and the others keep their order."""
    systems = sorted(dict.fromkeys(entry.system for entry in entries), key=lambda x: x != human)
    human = human if human in systems else None
    line_up = LineUp(entries, human, leads or {})
    scores = list(track(measure(line_up.timelines()), "Scoring chords", len(entries)))
    metrics = [each for each in written_metrics().values() if human or not each.needs_human]
    songs, undefined = line_up.songs(), dict.fromkeys(x.key for x in metrics)
    sources = {x: Counter(entry.source for entry in entries if entry.system == x) for x in systems}
    evaluation = Evaluation(
        format=FORMAT,
        human=human,
        systems={system: {"n": sources[system].total()} for system in systems},
        intervals={system: {} for system in systems},
        sources={system: dict(sources[system].most_common()) for system in systems},
        melodies=[
            _as_read(entry, songs[entry.melody]) | undefined | values_of(own)
            for entry, own in zip(entries, scores, strict=True)
        ],
        differences=[],
        warnings=[*warnings, *line_up.warnings()],
    )
    for metric in metrics:
        terms: dict[str, Terms] = {system: {} for system in systems}
        for entry, own in zip(entries, scores, strict=True):
            if row := _terms(metric, own):
                terms[entry.system][entry.melody] = row
        for system in systems:
            _add_mean(evaluation, metric, system, terms[system], songs)
        if metric.needs_human:  # The human chords agree with themselves by definition.
            del terms[str(human)]
        evaluation["differences"] += _differences(metric, terms, songs)
    differences = evaluation["differences"]
    for each, p in zip(differences, holm([each["p"] for each in differences]), strict=True):
        each["p_verdict"] = p
    if twins := sorted({entry.melody for entry in entries if entry.song != songs[entry.melody]}):
        repeat = f"These repeat another melody's tune, so they are no further songs: {some(twins)}."
        evaluation["warnings"].append(repeat)
    evaluation["warnings"] += _cautions(evaluation, len(songs))
    return as_json(evaluation)


def _as_read(entry: Entry, song: str) -> dict[str, Any]:
    key = entry.version.key
    chords = [[at, end - at, harte_label(symbol, key)] for at, end, symbol in entry.version.chords]
    about = {"song": song, "source": entry.source, "key": key_name(key), "chords": chords}
    return {"melody": entry.melody, "system": entry.system, **about}


def _terms(metric: WrittenMetric, scores: Scores) -> Sequence[float] | None:
    if (own := scores.get(metric.key)) is None:
        return None
    if metric.pool:
        return None if metric.pool(own) is None else own
    return own, 1


def _figure(metric: WrittenMetric) -> Figure:
    if pool := metric.pool:
        return lambda sums: np.array([pool(row) for row in sums.tolist()], float)
    return lambda sums: sums[:, 0] / sums[:, 1]


def _add_mean(
    evaluation: Evaluation, metric: WrittenMetric, system: str, terms: Terms, songs: dict[str, str]
) -> None:
    mean = low = high = None
    if terms:
        found = over_songs(np.array([*terms.values()]), [songs[x] for x in terms], _figure(metric))
        mean, low, high = found["estimate"], found["low"], found["high"]
    evaluation["systems"][system][metric.key] = mean
    evaluation["intervals"][system][metric.key] = {"n": len(terms), "low": low, "high": high}


def _differences(
    metric: WrittenMetric, terms: Mapping[str, Terms], songs: Mapping[str, str]
) -> list[MetricDifference]:
    differences: list[MetricDifference] = []
    for a, b in combinations(terms, 2):
        if shared := [melody for melody in terms[a] if melody in terms[b]]:
            of_a, of_b = (np.array([terms[system][x] for x in shared]) for system in (a, b))
            found = difference_over_songs(of_a, of_b, [songs[x] for x in shared], _figure(metric))
            differences.append(
                {"metric": metric.key, "a": a, "b": b, **found, "p_holm": None, "p_verdict": None}
            )
    for each, p in zip(differences, holm([each["p"] for each in differences]), strict=True):
        each["p_holm"] = p
    return differences


def _cautions(evaluation: Evaluation, melodies: int) -> Iterator[str]:
    if lacking := [name for name, row in evaluation["systems"].items() if row["n"] != melodies]:
        yield (
            f"Not every system has all {melodies:,} melodies: {some(lacking)}. Their means are of "
            "different music, so compare systems by their differences."
        )
    sources = evaluation["sources"]
    if estimated := [system for system in sources if sources[system].keys() & RECOGNISED]:
        yield f"The chords of {some(estimated)} are estimates, recognised from notes. {ACCURACY}"
        if any(own.keys() - RECOGNISED for own in sources.values()):
            yield (
                "Other chords are given as symbols, so a difference may come from the reading, "
                "and not from the system."
            )
