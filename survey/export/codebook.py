"""The archive's description of itself, in Markdown, made from the tables' own columns."""

import re
from collections.abc import Iterable, Iterator, Mapping
from textwrap import fill

from harmonizers.version import VERSION
from survey.criteria import Criterion
from survey.export.archived_study_file import CLIPS, has_own_soundfont
from survey.export.table import ExportTable
from survey.models import Stimulus, Study
from survey.provenance import soundfont_credit
from survey.studyfile.schema import Protocol

INTRODUCTION = """\
# Codebook of the study {slug}

{notice}

Participants {task}, without knowing whose they were.
{references}
The tables are CSV in UTF-8. Text that a spreadsheet would run as a formula has an apostrophe put
before it. `manifest.json` has every setting of the study, its seeds and the software's versions.
{music}

## Repeating the analysis

This archive was written by chordjury {version}. With that release or a later one, run this in
the archive's folder:

    chordjury run_study_analysis --archive . --out report

It writes the study's report to `report/`, with the study's own settings and exclusions. The
answers come from `judgements.csv`, and the melodies and chords from `music.jsonl`.
{differences}

`Rscript mixed_model.R` applies the same exclusions and fits mixed models with R's package lme4.

## Running the study again

    chordjury create_study study.toml

{rebuilding}
"""
OF_A_CORPUS = "`midi/` holds each stimulus; the music stays under the licence of its corpus."
OF_OWN_FILES = (
    "{audio}`midi/` holds each clip's notes, and `images/` any score that was shown. The music "
    "stays under the licence of its authors."
)
AUDIO = "`audio/` holds each clip as it was played. "
NO_AUDIO = "The audio is left out of this archive. "
FOR_BLIND_REVIEW = (
    "For a blind review, the contact, the ethics details, the consent text and the completion "
    "links are left out."
)
LINE_LENGTH = 100
SIMULATED = "**These answers are simulated. No person gave them.**"
IDENTIFYING = "**This archive can identify participants. Do not publish it.**"
NOT_ASKED = "Not asked in this study, so always empty."
ANONYMOUS = "This archive holds no recruiter's IDs and no free text."


def codebook(
    study: Study,
    tables: Iterable[ExportTable],
    simulated: bool,
    identifying: bool,
    anonymous: bool = False,
    audio: bool = True,
) -> str:
    notices = [IDENTIFYING if identifying else ANONYMOUS]
    if simulated:
        notices.insert(0, SIMULATED)
    if anonymous:
        notices.append(FOR_BLIND_REVIEW)
    protocol = study.protocol
    references = _in_a_cell(", ".join(protocol.references))
    own_files = OF_OWN_FILES.format(audio=AUDIO if audio else NO_AUDIO)
    music = own_files if protocol.stimuli else OF_A_CORPUS
    introduction = INTRODUCTION.format(
        slug=study.slug,
        notice="\n\n".join(notices),
        task=protocol.procedure.summary,
        references=f"They heard first, and did not judge: {references}.\n" if references else "",
        music=" ".join([music, *soundfont_credit(study.provenance)]),
        version=VERSION,
        differences=fill(" ".join(_how_the_report_differs(protocol, audio)), LINE_LENGTH),
        rebuilding=fill(" ".join(_what_is_rebuilt(study, audio)), LINE_LENGTH),
    )
    sections = [introduction]
    if design := _design(study, identifying):
        sections.append(f"## Design\n\n{describe(design, 'Key')}")
    if protocol.names:
        keys = "The tables and the R script use each system's key. The report prints its name."
        sections.append(f"## Printed names\n\n{keys}\n\n{describe(protocol.names, 'Key')}")
    sections += [f"## {table.name}.csv\n\n{_columns(table, study)}" for table in tables]
    criteria = {each.name: _meaning(each) for each in study.protocol.plain_criteria}
    sections.append(f"## Criteria\n\n{describe(criteria, 'Criterion')}")
    return "\n".join(sections)


def _how_the_report_differs(protocol: Protocol, audio: bool) -> Iterator[str]:
    if not protocol.stimuli:
        yield (
            "The table of the corpus's whole test split is copied from `corpus_table.json`, since "
            "the archive does not hold the corpus."
        )
    if not (protocol.stimuli and audio):
        yield "This report has no examples to hear."
    if protocol.comments:
        yield "It does not list the participants' comments."


def _what_is_rebuilt(study: Study, audio: bool) -> Iterator[str]:
    protocol = study.protocol
    stimuli = Stimulus.objects.filter(melody__study=study).only("traits")
    have_notes = {each.has_notes for each in stimuli}
    yield (
        "`study.toml` is the researchers' study file without its comments, and it names the "
        f"archive's own copies of the music through `{CLIPS}`. They are already voiced and cut, so "
        "the keys for that are only in `manifest.json`."
    )
    if True in have_notes:
        yield (
            "Notes are synthesized anew from `midi/`, so their octave, balance and loudness may "
            "differ from what was heard. Keys and chords are recognised anew as well."
        )
    if protocol.attention_check:
        yield "The attention trial gets new wrong chords."
    if False in have_notes and not audio:
        yield "**This study played recordings, so it cannot be rebuilt without the audio.**"
    if "corpus" in study.provenance:
        yield (
            "The archive holds neither the corpus nor the models, so it cannot train them again "
            "or harmonize other melodies."
        )
    if has_own_soundfont(protocol):
        yield (
            "The researchers' SoundFont file is not included, and the default one takes its place. "
            "`manifest.json` has its name and checksum."
        )
    if study.withdrawn:
        yield "The withdrawn melodies are in the new study too."


def _design(study: Study, identifying: bool) -> dict[str, str]:
    """What the study file's keys mean for the tables. Empty for a plain study."""
    protocol, design = study.protocol, {}
    if protocol.factors:
        named = (f"{name} ({'; '.join(each)})" for name, each in study.factor_levels().items())
        design["factors"] = f"A trial's versions share their level of: {', '.join(named)}."
        for name in protocol.shown_factors:
            design["factors"] += f" Where a criterion has [{name}], participants read the level."
    if study.melodies.exclude(sample="").exists():
        design["sample"] = "A melody has several samples. They are one song, and not independent."
    if protocol.bars:
        design["bars"] = "Bars {} to {} were played.".format(*protocol.bars)
    if protocol.seconds:
        design["seconds"] = "Seconds {:g} to {:g} were played.".format(*protocol.seconds)
    if protocol.against:
        design["against"] = f"Every trial holds {protocol.against}."
    if protocol.shares:
        shares = "; ".join(f"{system} {share:g}" for system, share in protocol.shares.items())
        design["shares"] = f"The planned share of the trials: {shares}."
    if protocol.practice:
        design["practice"] = f"Practice trials came first ({protocol.practice}). No table has them."
    if protocol.optional_trials:
        design["optional_trials"] = (
            f"A `trial` above {protocol.trials} was optional, up to "
            f"{protocol.trials + protocol.optional_trials}. Whoever stopped there is `completed`."
        )
    if study.withdrawn:
        reasons = "; ".join(f'{name} ("{why}")' for name, why in study.withdrawn.items())
        design["melody_withdrawn"] = (
            f"These melodies were withdrawn: {reasons}. Their answers are kept and marked, and the "
            "command above leaves them out. A complete visit may have fewer trials for that."
        )
    if protocol.feedback:
        design["feedback"] = "Participants saw their score, but only after their last answer."
    if protocol.comments:
        where = "They are under `comment`" if identifying else "They are free text, and left out"
        design["comments"] = f"Participants could comment on each trial. {where}."
    return design


def _columns(table: ExportTable, study: Study) -> str:
    unasked = table.columns.keys() & study.protocol.unasked
    return describe(table.columns | dict.fromkeys(unasked, NOT_ASKED))


def describe(meanings: Mapping[str, str], heading: str = "Column") -> str:
    rows = [f"| `{name}` | {_in_a_cell(meaning)} |\n" for name, meaning in meanings.items()]
    return f"| {heading} | Meaning |\n|---|---|\n{''.join(rows)}"


def _meaning(criterion: Criterion) -> str:
    words = [f"{criterion.label}. {criterion.description}".replace("?.", "?").strip()]
    if criterion.ranked:
        words.append("Ranked.")
    if criterion.points:
        points = zip(criterion.values, criterion.points, strict=True)
        words.append(f"Rated as: {'; '.join(f'{value} ({word})' for value, word in points)}.")
    elif criterion.rated:
        low, high = criterion.scale
        words.append(f"Rated from {low} ({criterion.low}) to {high} ({criterion.high}).")
    if criterion.labels:
        words.append(f"One of: {'; '.join(criterion.labels)}.")
    if criterion.right:
        right = (f"{label} for {system}" for system, label in criterion.right.items())
        words.append(f"The right label is {'; '.join(right)}.")
    return " ".join(words)


def _in_a_cell(text: str) -> str:
    """A researcher's wording must neither break the table nor turn into markup."""
    return re.sub(r"[\\|<*\[]", r"\\\g<0>", " ".join(text.split()))
