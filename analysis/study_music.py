"""The music behind a stored study: its clips' scores, its corpus's table, and some examples."""

from collections import defaultdict
from collections.abc import Container
from random import Random
from typing import Any

import pandas as pd

from analysis.objective.table import averages, closest_to_human, objective_intervals, per_melody
from analysis.own_scores import add_own_table, scores_of
from analysis.report.figures.examples import EXAMPLES, Example, ExampleClip
from analysis.report.text.phrases import join_words
from analysis.result_types import Results
from analysis.study_pool import StudyPool
from harmonizers.corpus.store import load_corpus
from harmonizers.errors import InputError
from harmonizers.io.progress import note
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.triads import NO_CHORD
from harmonizers.printed_names import Names, printed
from harmonizers.systems import HUMAN, still_has
from survey.clips import read as read_clip
from survey.models import PoolMelody
from survey.stimuli.scores import score_of
from survey.studyfile.schema import MELODY_ALONE

BARS_ENGRAVED = 4  # of an example whose score participants did not see
# What listeners heard: for each system, its lead sheets by item name.
Heard = dict[str, dict[str, LeadSheet]]


def heard_in(pool: StudyPool) -> Heard:
    heard: Heard = defaultdict(dict)
    for stimulus in (each for each in pool.stimuli if each.system in pool.protocol.systems):
        sheet = stimulus.as_lead_sheet()
        # A recording, or a file without an accompaniment, has no chords to score.
        if not stimulus.files or set(sheet.chords) - {NO_CHORD}:
            heard[stimulus.system][stimulus.melody.name] = sheet
    return dict(heard)


def clip_scores(heard: Heard, human: str | None = HUMAN) -> pd.DataFrame | None:
    """The metrics of each (item, system). Without human clips there are no accuracies."""
    frames = []
    for system, sheets in heard.items():
        scores = scores_of(sheets, heard.get(human or "", {}))
        frames.append(pd.DataFrame(scores, pd.MultiIndex.from_product([list(sheets), [system]])))
    return pd.concat(frames) if frames else None


def add_objective_results(results: Results, pool: StudyPool, heard: Heard) -> None:
    left_out = {each["melody"] for each in results.get("without_melodies", [])}
    if pool.archived and pool.archived.table:
        table = dict(pool.archived.table)
        if "objective" in table and left_out != pool.archived.left_out:
            table = _no_table("the archive has it only for the study's own choice of melodies.")
    elif pool.protocol.corpus and not pool.protocol.stimuli:
        table = corpus_table(pool, heard, left_out, results.get("names", {}))
    else:
        items = {x.name: (x.melody_name, tuple(x.levels.values())) for x in pool.items}
        add_own_table(results, pool.protocol, heard, items)
        return
    results["notes"] += table.pop("notes")
    results.update(table)  # type: ignore[typeddict-item]


def corpus_table(
    pool: StudyPool, heard: Heard, left_out: Container[str], names: Names
) -> dict[str, Any]:
    """Its keys of the results, with `notes` on whatever no longer matches the study."""
    name = str(pool.protocol.corpus)
    try:
        corpus = load_corpus(name)
        scores = per_melody(corpus)
    except InputError as error:
        note(str(error))  # it names the data folder, which a report must not
        return _no_table(f"the corpus '{name}' or its models are missing or cannot be read.")
    if corpus.fingerprint != pool.provenance.get("corpus", {}).get("fingerprint"):
        return _no_table(f"'{name}' changed after the study was built.")

    kept = [at for at, sheet in enumerate(corpus.test) if sheet.id not in left_out]
    sheets = [corpus.test[at] for at in kept]
    scores = {system: {key: x[kept] for key, x in own.items()} for system, own in scores.items()}
    table = {system: averages(values, sheets) for system, values in scores.items()}
    own = {system: values for system, values in scores.items() if system in pool.protocol.systems}
    notes = []
    if changed := [name for name in heard if not still_has(corpus, name, [*heard[name].values()])]:
        changed = printed(changed, names)
        notes.append(
            f"The objective table does not show what listeners heard of {join_words(changed)}, "
            "whose stored chords were replaced or removed after the study was built."
        )
    return {
        "objective": table,
        "objective_intervals": objective_intervals(own, sheets),
        "closest_to_human": closest_to_human({each: table[each] for each in (HUMAN, *own)}),
        "notes": notes,
    }


def _no_table(cause: str) -> dict[str, Any]:
    return {"notes": [f"The objective table is left out: {cause}"]}


def examples_of(pool: StudyPool, heard: Heard, names: Names) -> list[Example]:
    """Drawn with the study's seed, so that they flatter no system."""
    protocol, rng, items = pool.protocol, Random(pool.protocol.seed), defaultdict(list)
    for item in sorted(pool.items, key=lambda item: item.name):
        items[item.melody_name].append(item)
    # Triads in C are drawn only where that is what listeners heard.
    drawn = protocol.systems if protocol.plays_triads else ()
    has_audio = not pool.archived or any(x.audio in pool.archived.clips for x in pool.stimuli)
    if not has_audio:
        note("The archive holds no audio, so the report has no examples to hear.")
        if not (drawn and heard):
            return []
    return [
        Example(
            melody.name,
            melody.as_music(),
            {
                names.get(x, x): heard[x][melody.name].chords
                for x in drawn
                if melody.name in heard[x]
            },
            _clips(melody, pool, names) if has_audio else [],
            names.get(HUMAN, HUMAN) if HUMAN in drawn else "",
        )
        for melody in map(rng.choice, rng.sample([*items.values()], min(EXAMPLES, len(items))))
    ]


def _clips(melody: PoolMelody, pool: StudyPool, names: Names) -> list[ExampleClip]:
    stimuli = {each.system: each for each in pool.stimuli if each.melody is melody}
    protocol, clips = pool.protocol, []
    read = pool.archived.read_clip if pool.archived else read_clip
    for system in dict.fromkeys([MELODY_ALONE, *protocol.reference_systems, *protocol.systems]):
        if stimulus := stimuli.get(system):
            label = "Melody alone" if system == MELODY_ALONE else names.get(system, system)
            shows_score = (protocol.show_score or not protocol.plays_triads) and stimulus.has_score
            try:
                score = score_of(stimulus, BARS_ENGRAVED, read) if shows_score else b""
                clips.append(ExampleClip(label, read(stimulus.audio), score))
            except OSError:
                note(f"The clip {stimulus.audio} or its image is lost, so the report lacks it.")
    return clips
