"""From versions to the table: each system's means, and the differences between systems."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from analysis.json_values import as_json
from analysis.objective.item_weights import even_weights
from analysis.objective.written.line_up import Entry, Levels, LineUp
from analysis.objective.written.metric import WrittenMetric, written_metrics
from analysis.objective.written.records import FORMAT, Evaluation, MetricDifference
from analysis.objective.written.scores import Scores, measure, values_of
from analysis.stats.multiplicity import holm
from analysis.stats.song_jackknife import Figure, difference_over_songs, over_songs
from analysis.stats.uncertainty import Array
from harmonizers.chord_sources import RECOGNISED
from harmonizers.errors import some
from harmonizers.io.progress import track
from harmonizers.music.keys import key_name
from harmonizers.music.recognition import ACCURACY
from harmonizers.music.version import Version
from harmonizers.printed_names import NO_NAMES, Names, printed
from harmonizers.symbols.harte import harte_label

# One metric of one system: the terms that are added up over melodies. By melody and levels, there
# is a row for each sample.
Terms = dict[tuple[str, Levels], list[Sequence[float]]]


def evaluation_of(
    entries: Sequence[Entry],
    human: str | None,
    leads: Mapping[str, Version] | None = None,
    warnings: Sequence[str] = (),
    names: Names = NO_NAMES,
) -> Evaluation:
    """The human system comes first, and the others keep their order. Warnings use the `names`."""
    systems = sorted(dict.fromkeys(entry.system for entry in entries), key=lambda x: x != human)
    human = human if human in systems else None
    line_up = LineUp(entries, human, leads or {})
    scores = list(track(measure(line_up.timelines()), "Scoring chords", len(entries)))
    metrics = [each for each in written_metrics().values() if human or not each.needs_human]
    songs, undefined = line_up.songs(), dict.fromkeys(x.key for x in metrics)
    clips: dict[Hashable, list[tuple[Entry, Scores]]] = defaultdict(list)
    for entry, own in zip(entries, scores, strict=True):
        clips[entry.clip].append((entry, own))
    firsts = [repeats[0][0] for repeats in clips.values()]
    sources = {x: Counter(entry.source for entry in firsts if entry.system == x) for x in systems}
    counts = Counter(system for _, system in {(x.melody_name, x.system) for x in firsts})
    has_samples = any(entry.variant and entry.variant.sample for entry in firsts)
    evaluation = Evaluation(
        format=FORMAT,
        human=human,
        systems={system: {"n": counts[system]} for system in systems},
        intervals={system: {} for system in systems},
        sources={system: dict(sources[system].most_common()) for system in systems},
        melodies=[
            _as_read(entry, songs[entry.melody_name])
            | undefined
            | values_of(repeats[0][1])
            | _variant_of([each for each, _ in repeats], has_samples)
            for entry, repeats in zip(firsts, clips.values(), strict=True)
        ],
        differences=[],
        warnings=[*warnings, *line_up.warnings(names)],
    )
    once_at_each_level: dict[Hashable, tuple[Entry, Scores]] = {}
    for entry, own in zip(entries, scores, strict=True):
        once_at_each_level.setdefault((entry.clip, entry.levels), (entry, own))
    for metric in metrics:
        terms: dict[str, Terms] = {system: {} for system in systems}
        for entry, own in once_at_each_level.values():
            if row := _terms(metric, own):
                terms[entry.system].setdefault((entry.melody_name, entry.levels), []).append(row)
        for system in systems:
            _add_mean(evaluation, metric, system, terms[system], songs)
        if metric.needs_human:  # The human chords agree with themselves by definition.
            del terms[str(human)]
        evaluation["differences"] += _differences(metric, terms, songs)
    differences = evaluation["differences"]
    for each, p in zip(differences, holm([each["p"] for each in differences]), strict=True):
        each["p_verdict"] = p
    if twins := sorted({x.melody_name for x in entries if x.song != songs[x.melody_name]}):
        repeat = (
            "These repeat another melody's tune, so they do not count as separate songs: "
            f"{some(twins)}."
        )
        evaluation["warnings"].append(repeat)
    evaluation["warnings"] += _cautions(evaluation, len(songs), names)
    return as_json(evaluation)


def _as_read(entry: Entry, song: str) -> dict[str, Any]:
    key = entry.version.key
    chords = [[at, end - at, harte_label(symbol, key)] for at, end, symbol in entry.version.chords]
    about = {"song": song, "source": entry.source, "key": key_name(key), "chords": chords}
    return {"melody": entry.melody_name, "system": entry.system, **about}


def _variant_of(repeats: Sequence[Entry], has_samples: bool) -> dict[str, str]:
    """The sample and levels of one clip. It has no level if it stands at several."""
    if not (variant := repeats[0].variant):
        return {}
    own = {"sample": variant.sample} if has_samples else {}
    taken = {"key", *written_metrics()}
    for factor, level in variant.levels:
        is_own = all((factor, level) in each.levels for each in repeats)
        own[f"factor_{factor}" if factor in taken else factor] = level if is_own else ""
    return own


def _by_melody(terms: Terms, used: Iterable[tuple[str, Levels]]) -> tuple[list[str], Array]:
    """The melodies, and for each the mean over its levels of the mean over their samples."""
    clips = [(key, row) for key in used for row in terms[key]]
    sums: dict[str, Any] = defaultdict(float)
    for ((melody, _), row), weight in zip(clips, even_weights([x for x, _ in clips]), strict=True):
        sums[melody] += weight * np.array(row, float)
    return list(sums), np.array([*sums.values()])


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
    melodies, rows = _by_melody(terms, terms)
    if melodies:
        found = over_songs(rows, [songs[x] for x in melodies], _figure(metric))
        mean, low, high = found["estimate"], found["low"], found["high"]
    evaluation["systems"][system][metric.key] = mean
    evaluation["intervals"][system][metric.key] = {"n": len(melodies), "low": low, "high": high}


def _differences(
    metric: WrittenMetric, terms: Mapping[str, Terms], songs: Mapping[str, str]
) -> list[MetricDifference]:
    differences: list[MetricDifference] = []
    whole = {system: _by_melody(own, own) for system, own in terms.items()}
    for a, b in combinations(terms, 2):
        if shared := [key for key in terms[a] if key in terms[b]]:
            (melodies, of_a), (_, of_b) = (
                whole[system] if shared == [*terms[system]] else _by_melody(terms[system], shared)
                for system in (a, b)
            )
            found = difference_over_songs(of_a, of_b, [songs[x] for x in melodies], _figure(metric))
            differences.append(
                {"metric": metric.key, "a": a, "b": b, **found, "p_holm": None, "p_verdict": None}
            )
    for each, p in zip(differences, holm([each["p"] for each in differences]), strict=True):
        each["p_holm"] = p
    return differences


def _cautions(evaluation: Evaluation, melodies: int, names: Names) -> Iterator[str]:
    if lacking := [name for name, row in evaluation["systems"].items() if row["n"] != melodies]:
        lacking = printed(lacking, names)
        yield (
            f"Not every system has all {melodies:,} melodies: {some(lacking)}. Their means are of "
            "different music, so compare systems by their differences."
        )
    sources = evaluation["sources"]
    if estimated := [system for system in sources if sources[system].keys() & RECOGNISED]:
        estimated = printed(estimated, names)
        yield f"The chords of {some(estimated)} are estimates, recognised from notes. {ACCURACY}"
        if any(own.keys() - RECOGNISED for own in sources.values()):
            yield (
                "Other chords are given as symbols, so a difference between systems may come from "
                "errors in recognising chords."
            )
