"""The music behind a stored study: its clips' scores, its corpus's table, and some examples."""

from collections import defaultdict
from random import Random

import pandas as pd

from analysis.objective.averages import averages, closest_to_human, per_melody
from analysis.objective.intervals import objective_intervals
from analysis.objective.metrics import measure
from analysis.report.figures.examples import EXAMPLES, Example
from analysis.report.text.phrases import listing
from analysis.result_types import Results
from harmonizers.corpus.store import load_corpus
from harmonizers.errors import InputError
from harmonizers.io.progress import note
from harmonizers.leadsheet import LeadSheet
from harmonizers.systems import HUMAN, still_has
from survey.clips import read as read_clip
from survey.models import PoolMelody, Stimulus, Study
from survey.studyfile.schema import MELODY_ALONE

# What listeners heard: for each system, its lead sheets by melody name.
Heard = dict[str, dict[str, LeadSheet]]


def heard_in(study: Study) -> Heard:
    stimuli = Stimulus.objects.filter(melody__study=study, system__in=study.protocol.systems)
    heard: Heard = defaultdict(dict)
    for stimulus in stimuli.select_related("melody"):
        heard[stimulus.system][stimulus.melody.name] = stimulus.as_lead_sheet()
    return heard


def clip_scores(heard: Heard) -> pd.DataFrame | None:
    """The metrics of each (melody, system). Without human clips there are no accuracies."""
    frames = []
    for system, sheets in heard.items():
        references = [heard.get(HUMAN, sheets)[name] for name in sheets]
        scores = measure(references, [sheet.chords for sheet in sheets.values()])
        frames.append(pd.DataFrame(scores, pd.MultiIndex.from_product([list(sheets), [system]])))
    return pd.concat(frames) if frames else None


def add_objective_results(results: Results, study: Study, heard: Heard) -> None:
    """The corpus's table, or a note on whatever no longer matches the study."""
    name, notes = study.protocol.corpus, results["notes"]
    if name is None:
        return
    try:
        corpus = load_corpus(name)
        scores = per_melody(corpus)
    except InputError as error:
        notes.append(f"The objective table is left out. {error}")
        return
    if corpus.fingerprint != study.provenance.get("corpus", {}).get("fingerprint"):
        notes.append(
            f"The objective table is left out: '{name}' changed after the study was built."
        )
        return

    table = {system: averages(values, corpus.test) for system, values in scores.items()}
    own = {system: values for system, values in scores.items() if system in study.protocol.systems}
    results["objective"] = table
    results["objective_intervals"] = objective_intervals(own, corpus.test)
    results["closest_to_human"] = closest_to_human({each: table[each] for each in (HUMAN, *own)})
    if changed := [name for name in heard if not still_has(corpus, name, [*heard[name].values()])]:
        notes.append(
            f"The objective table does not show what listeners heard of {listing(changed)}, "
            "whose stored chords were replaced or removed after the study was built."
        )


def examples_of(study: Study, heard: Heard) -> list[Example]:
    """Drawn with the study's seed, so that they flatter no system."""
    systems, pool = study.protocol.systems, list(study.melodies.order_by("name"))
    return [
        Example(
            melody.name,
            melody.as_music(),
            {system: heard[system][melody.name].chords for system in systems},
            _clips(melody, systems),
        )
        for melody in Random(study.protocol.seed).sample(pool, min(EXAMPLES, len(pool)))
    ]


def _clips(melody: PoolMelody, systems: tuple[str, ...]) -> list[tuple[str, bytes]]:
    audio = dict(melody.stimuli.values_list("system", "audio"))
    clips = []
    for label, name in [("Melody alone", audio[MELODY_ALONE]), *((s, audio[s]) for s in systems)]:
        try:
            clips.append((label, read_clip(name)))
        except OSError:
            note(f"The clip {name} is missing or empty, so the report cannot play it.")
    return clips
