"""The table that papers print: systems in rows, criteria in columns, and its caption."""

from collections.abc import Iterator, Sequence

from analysis.report.latex.characters import FIGURE_SPACE, with_minus_signs
from analysis.report.latex.floats import floats_of
from analysis.report.latex.layout import Cell, Column
from analysis.report.paper.marks import Mark, marks_of
from analysis.report.paper.scores import Score, Scores, scores_in, systems_in
from analysis.report.tables.report_table import MISSING
from analysis.report.text.claims import CHOICES, LABELS, RANKINGS, Family, is_neutral
from analysis.report.text.factor_findings import depends_on
from analysis.report.text.joined_studies import unadjusted_ranks
from analysis.report.text.limits import in_short, limits_on
from analysis.report.text.phrases import join_words, pool_size
from analysis.result_types import Results
from harmonizers.errors import counted

CAUTION = "\N{DAGGER}"
# How each mark looks, and what the caption calls it.
LOOKS = {
    Mark(is_exploratory=False, is_apart_from_human=False): (Cell("", style="textbf"), "Bold"),
    Mark(is_exploratory=False, is_apart_from_human=True): (
        Cell("", style="underline"),
        "Underlined",
    ),
    Mark(is_exploratory=True, is_apart_from_human=False): (Cell("", mark="a"), "Marked a"),
    Mark(is_exploratory=True, is_apart_from_human=True): (Cell("", mark="b"), "Marked b"),
}


def results_floats(results: Results, stamp: str) -> Iterator[str]:
    """There are none without answers."""
    if not (scores := scores_in(results)):
        return
    systems = systems_in(results, scores)
    marks = [marks_in(results, each) for each in scores]
    columns = [Column("System", list(map(Cell, systems)), is_text=True)]
    for each, marked in zip(scores, marks, strict=True):
        cells = _cells([each.by_system.get(system) for system in systems], each)
        for system, mark in marked.items():
            at = systems.index(system)
            cells[at] = LOOKS[mark][0]._replace(text=cells[at].text)
        columns.append(_column(results, each, cells))
    used = {mark for marked in marks for mark in marked.values()}
    note = [*_on_values(results, scores, columns), *_on_marks(results, scores, used)]
    note += [*on_design(results), *on_cautions(results, scores)]
    title = f"{stamp}Results of the listening test{sample_of(results)}"
    yield from floats_of(columns, title, " ".join(note), "tab:results")


def level_floats(results: Results, stamp: str) -> Iterator[str]:
    """The same for each level of a factor. No finding names the best at a level."""
    for number, (name, factor) in enumerate(results.get("factors", {}).items(), start=1):
        by_level = {
            level: {(x.criterion, x.measure, x.label): x for x in scores_in(results, found)}
            for level, found in factor["levels"].items()
        }
        kinds = {key: each for scores in by_level.values() for key, each in scores.items()}
        rows = [
            (level, system)
            for level, scores in by_level.items()
            for system in systems_in(results, scores.values())
        ]
        if not rows:
            continue
        columns = [
            Column(header, [Cell(row[at]) for row in rows], is_text=True)
            for at, header in enumerate([name, "System"])
        ]
        for key, each in kinds.items():
            own = {level: x[key].by_system for level, x in by_level.items() if key in x}
            found = [own.get(level, {}).get(system) for level, system in rows]
            columns.append(_column(results, each, _cells(found, each)))
        scores = list(kinds.values())
        note = [
            *_on_values(results, scores, columns),
            "No system is marked. Only a test of their difference says that two levels differ.",
            *on_cautions(results, scores),
        ]
        title = f"{stamp}Results of the listening test at each level of {name}{sample_of(results)}"
        breaks = [at for at in range(1, len(rows)) if rows[at][0] != rows[at - 1][0]]
        yield from floats_of(columns, title, " ".join(note), f"tab:levels-{number}", breaks)


def marks_in(results: Results, scores: Scores) -> dict[str, Mark]:
    sign = -1 if scores.measure is RANKINGS else 1
    merits = {system: sign * score.value for system, score in scores.by_system.items()}
    return marks_of(results, _family(results, scores), merits)


def _family(results: Results, scores: Scores) -> Family:
    neutral = is_neutral(results, scores.criterion)
    return Family(scores.criterion, scores.measure, (), scores.label, neutral)


def _column(results: Results, scores: Scores, cells: list[Cell]) -> Column:
    header, group = results["criteria"][scores.criterion], scores.quantity
    if scores.label:
        header, group = f"{scores.label} (%)", header
    if cautions_on(results, scores):
        header += f"\N{NO-BREAK SPACE}{CAUTION}"
    return Column(header, cells, group=group, has_intervals=True)


def _cells(scores: Sequence[Score | None], column: Scores) -> list[Cell]:
    """Padded, so that the values stand one below the other."""

    def shown(value: float) -> str:
        text = f"{value:z.{column.decimals}f}"
        # A modelled chance is never certain.
        return {"0": "<1", "100": ">99"}.get(text, text) if column.measure is CHOICES else text

    digits = max((len(shown(score.value)) for score in scores if score), default=0)
    texts = []
    for score in scores:
        text = shown(score.value) if score else MISSING
        padding = FIGURE_SPACE * (digits - len(text))
        if score and score.low is not None and score.high is not None:
            text += f" [{shown(score.low)},\N{NO-BREAK SPACE}{shown(score.high)}]"
        texts.append(padding + with_minus_signs(text))
    return list(map(Cell, texts))


def sample_of(results: Results) -> str:
    melodies, songs = results["balance"]["melodies"], results["balance"]["songs"]
    parts = []
    if not results["design"]["anonymous"]:
        parts.append(counted(results["participants"]["analysed"], "listener"))
    if melodies:
        parts.append(pool_size(melodies, songs))
    trials = counted(results["participant_summary"]["trials"], "trial")
    return f" ({', '.join([*parts, trials])})"


def _on_values(
    results: Results, scores: Sequence[Scores], columns: Sequence[Column]
) -> Iterator[str]:
    yield from dict.fromkeys(each.meaning for each in scores)
    texts = [cell.text for column in columns if not column.is_text for cell in column.cells]
    if any("[" in text for text in texts):
        clusters = results["clustered_by"]
        how = f", clustered by {join_words(clusters)}" if clusters else ""
        yield f"Brackets hold 95% confidence intervals{how}."
    else:
        yield "The answers are too few for confidence intervals."
    if any(MISSING in text for text in texts):
        yield "A dash means that the answers give no value."


def _on_marks(results: Results, scores: Sequence[Scores], used: set[Mark]) -> Iterator[str]:
    for mark, (_, name) in LOOKS.items():
        if mark in used:
            others = f" except {results['human']}" if mark.is_apart_from_human else ""
            standing = ", in exploratory tests only" if mark.is_exploratory else ""
            yield f"{name}: significantly ahead of every other system{others}{standing}."
    could_have_a_best = any(
        len(each.by_system) > 1
        and each.measure is not LABELS
        and not is_neutral(results, each.criterion)
        for each in scores
    )
    if used:
        yield "The tests are two-sided at 5% and allow for multiple comparisons."
    elif could_have_a_best:
        yield "No system is marked, because none is shown without reservation to be the best."


def on_design(results: Results) -> Iterator[str]:
    design, songs = results["design"], results["balance"]["songs"]
    if factors := results.get("factors"):
        yield f"The levels of {join_words(factors)} are pooled."
    if "joined" in results:
        yield f"The answers of {len(results['joined']['studies'])} studies are pooled."
    if ranks := unadjusted_ranks(results):
        yield ranks
    if unmet := design.get("never_met"):
        yield f"The comparison is only indirect for {counted(len(unmet), 'pair')} that never met."
    if results["rating_means"] and results["assumed"]["direction"]:
        yield "A higher rating is assumed to be better."
    if songs in (None, 1):
        yield "The results hold only for the music that was heard."
    if design["anonymous"]:
        yield (
            "Each answer is taken to come from a different listener, so the intervals may be too "
            "narrow."
        )
    elif results["participants"]["analysed"] == 1:
        yield "They say nothing about other listeners."


def cautions_on(results: Results, scores: Scores) -> list[str]:
    criterion = scores.criterion
    clauses = in_short(limits_on(results, [criterion], scores.measure.name))
    if depends_on(results, criterion, _family(results, scores)):
        clauses.append("the differences between systems depend on the level")
    model = results["bradley_terry"].get(criterion)
    if model and len(model["groups"]) > 1 and scores.measure.kind == "choice":
        clauses.append("no trial links some of the systems, so their values do not compare")
    return clauses


def on_cautions(results: Results, scores: Sequence[Scores]) -> Iterator[str]:
    if clauses := dict.fromkeys(x for each in scores for x in cautions_on(results, each)):
        yield f"{CAUTION}\N{NO-BREAK SPACE}Caution: {'; '.join(clauses)}."
