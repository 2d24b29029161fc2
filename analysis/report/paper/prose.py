"""The methods and findings as a paper's prose: every limit, but no advice to the researcher."""

import re
from collections.abc import Iterator
from itertools import groupby

from analysis.report.printed_names import note_on_keys
from analysis.report.text.advice import without_advice
from analysis.report.text.caveats import caveats, caveats_for_a_paper
from analysis.report.text.claims import Finding
from analysis.report.text.findings import findings
from analysis.report.text.methods import methods
from analysis.report.text.mixed_model import mixed_model_cautions
from analysis.report.text.phrases import criterion_in
from analysis.report.text.unfairness import unfairness
from analysis.result_types import Results

# A paper's readers would take "the table" for the one that it prints, and see no other.
REWORDED = {
    "The table holds": "The data hold",
    ", and does not say who finished": ", and do not say who finished",
    "are given too;": "were run too;",
    "The ANOVA is also given": "The ANOVA was also run",
    "The table does not say so, but it is assumed": "The data do not say so, but it is assumed",
    "everyone in it finished": "every participant finished",
    "The table does not say": "The data do not say",
    "the table does not say": "the data do not say",
    "By the table, ": "According to the data, ",
    "By the trials' numbers, ": "According to the trials' numbers, ",
    "the table of each system's own differences shows": "the tests show",
    "however often you look": "however often the data are inspected",
    "they differ, and the study may stop": "they differ, and the study was allowed to stop",
}
BUILD_WARNING = re.compile(r"The build( of \S+)? warn")
ROWS_PASSED_OVER = re.compile(r"Passed over [\d,]+ rows? ")
# In characters. Once a paragraph is long, the next finding that is not short begins a new one.
LONG_PARAGRAPH, SHORT_FINDING = 700, 200


def methods_paragraphs(results: Results) -> list[str]:
    return list(map(_reworded, methods(results)))


def findings_paragraphs(results: Results) -> list[str]:
    """The sample, the result, the exploratory findings, and the limits."""
    parts = [
        [each.sentence for each in part]
        for _, part in groupby(_findings(results), key=lambda finding: finding.standing)
    ]
    if limits := _limits(results):
        opening = ["Further limits apply."] if parts else []
        parts.append([*opening, *limits])
    paragraphs: list[str] = []
    for part in parts:
        for at, sentence in enumerate(_without_heading(results, _reworded(x)) for x in part):
            if at and (len(paragraphs[-1]) < LONG_PARAGRAPH or len(sentence) < SHORT_FINDING):
                paragraphs[-1] += f" {sentence}"
            else:
                paragraphs.append(sentence)
    return paragraphs


def notes_left_out(results: Results) -> list[str]:
    """The report's notes on how the answers were read, and on its further tables.

    Not that on the systems' keys: they are folder names, and a paper's source may be published.
    """
    others = {*_limits(results), *note_on_keys(results.get("names", {}))}
    return [note for note in results["notes"] if note not in others]


def _findings(results: Results) -> list[Finding]:
    """Without participants' codes."""
    if found := results.get("one_answer"):
        results = {**results, "one_answer": {**found, "names": []}}
    return findings(results)


def _limits(results: Results) -> list[str]:
    limits = [*caveats_for_a_paper(results), *unfairness(results), *_on_the_study(results)]
    if "mixed_model" in results:
        limits += mixed_model_cautions(results)
    if any(map(ROWS_PASSED_OVER.match, results["notes"])):
        limits.append("[To add: which answers were passed over. The report's notes count them.]")
    return list(dict.fromkeys(limits))


def _on_the_study(results: Results) -> Iterator[str]:
    """The other notes on a study are limits too, such as how joined studies differ."""
    if "study" not in results:
        return
    warnings = results.get("fairness_warnings", [])
    yield from (each["message"] for each in warnings if each["kind"] == "few_songs")
    known = {*caveats(results), *note_on_keys(results.get("names", {}))}
    for note in results["notes"]:
        names_an_option = " --" in without_advice(note)
        if not (note in known or BUILD_WARNING.match(note) or names_an_option):
            yield note


def _reworded(sentence: str) -> str:
    sentence = without_advice(sentence)
    for words, others in REWORDED.items():
        sentence = sentence.replace(words, others)
    return sentence


def _without_heading(results: Results, sentence: str) -> str:
    """'Overall: a was ...' becomes 'On Overall, a was ...'."""
    label = "|".join(re.escape(criterion_in(results, name)) for name in results["criteria"])
    heading = rf"^((?:{label})(?:(?:,| and) (?:{label}))*(?:, apart from the planned pair)?): "
    return re.sub(heading, r"On \1, ", sentence) if label else sentence
