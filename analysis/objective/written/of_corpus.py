"""The evaluation of a corpus's systems on its test split."""

from analysis.objective.written.evaluation import evaluation_of
from analysis.objective.written.line_up import Entry
from analysis.objective.written.records import Evaluation
from harmonizers.corpus.store import Corpus
from harmonizers.errors import InputError
from harmonizers.music.recognition import ACCURACY
from harmonizers.systems import HUMAN, reduced_models_notes, system_names, versions_of

STORED = "stored chords"  # as an entry's source
MAY_BE_RECOGNISED = (
    "Chords that were recognised from notes, such as those of the chorales, are estimates. "
    + ACCURACY
)


def evaluate_corpus(corpus: Corpus) -> tuple[Evaluation, list[Entry]]:
    if not corpus.test:
        raise InputError(f"The corpus '{corpus.name}' has no test melodies. Import more songs.")
    entries = [
        Entry(sheet.id, sheet.song or sheet.id, system, version, STORED)
        for system in system_names(corpus)
        for sheet, version in zip(
            corpus.test, versions_of(corpus, system, corpus.test), strict=True
        )
    ]
    warnings = [MAY_BE_RECOGNISED, *reduced_models_notes(corpus, system_names(corpus))]
    if not corpus.written:
        warnings.append(
            f"'{corpus.name}' was stored with one triad for each half bar, so its human chords "
            "have no sevenths or inversions. Run import_corpus again to keep them."
        )
    return evaluation_of(entries, HUMAN, warnings=warnings), entries
