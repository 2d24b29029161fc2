"""The methods' sentences on whose corpus, models, SoundFont and metrics a study used."""

from collections.abc import Iterator

from analysis.report.text.phrases import join_words
from analysis.result_types import Results
from harmonizers.render.soundfont import BUILT_IN
from survey.provenance import Provenance, soundfont_credit

LOUDNESS = "LUFS (ITU-R 2015)"
# By how a corpus's stored origin begins, since its name is the researcher's choice.
CORPORA = {
    "Four-part chorales": "The music21 corpus is described by Cuthbert and Ariza (2010).",
    "Song sections transcribed": "That release is described by Donahue, Thickstun and Liang "
    "(2022).",
    "Melodies of POP909": "POP909 is described by Wang et al. (2020), and POP909-CL by Yao et al. "
    "(2026).",
    "Lead sheets of OpenEWLD": "OpenEWLD is described by Simonetta et al. (2018).",
}

# The metrics on chords as written, by the work that they are adapted from.
METRICS = {
    "Yeh et al. (2021)": {
        "che": "CHE",
        "cc": "CC",
        "ctd_per_change": "CTD",
        "ctnctr": "CTnCTR",
        "pcs": "PCS",
        "mctd": "MCTD",
    },
    "Wu, Yang et al. (2024)": {"hrhe": "HRHE", "hrc": "HRC", "cbs": "CBS"},
    "Wu, Cooijmans et al. (2024)": {
        "note_in_chord": "the note-in-chord ratio",
        "chord_length_entropy": "the entropy of chord lengths",
        "onset_emd": "the onset EMD",
    },
    "Rhyu et al. (2022)": {"ld": "LD", "tpsd": "TPSD", "dicd": "DICD"},
}


def corpus_credit(origin: str) -> Iterator[str]:
    yield origin
    yield from (credit for opening, credit in CORPORA.items() if origin.startswith(opening))


def sound_credit(provenance: Provenance) -> Iterator[str]:
    if credit := soundfont_credit(provenance):
        yield from credit
    elif provenance.get("audio", {}).get("soundfont") == BUILT_IN.name:
        yield (
            f"{BUILT_IN.name} is a SoundFont by Tim Brechbill and David Bolton, under the GPL-2.0 "
            "licence."
        )


def metric_methods(results: Results) -> Iterator[str]:
    written = results.get("objective_as_written")
    rows = written["systems"].values() if written else ()
    measured = {key for row in rows for key, value in row.items() if value is not None}
    sources = [
        f"{join_words(names)} from {work}"
        for work, metrics in METRICS.items()
        if (names := [name for key, name in metrics.items() if key in measured])
    ]
    if sources:
        yield (
            "The chords as written were scored by metrics that chordjury adapts from earlier "
            f"work: {'; '.join(sources)}."
        )
        if "root" in measured:
            yield (
                "Their agreement with the human chords follows the rules of mir_eval "
                "(Raffel et al. 2014)."
            )
        yield "Intervals and tests come from a jackknife over songs."
    if results.get("objective"):
        yield (
            "Reduced to one triad for each half bar, the chords were scored by the metrics of "
            "Yeh et al. (2021), with intervals from a bootstrap over songs."
        )
    if sources or results.get("objective"):
        yield (
            "Tonal distances are those of Harte, Sandler and Gasser (2006). Published programs "
            "differ in these metrics, so the figures cannot be compared with other papers'."
        )
