"""One run of the analysis: from a stored study or a file to the results and the report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from django.utils.text import slugify

from analysis import about_study, report_comments, study_music
from analysis.answers.defaults import PAPER_PROTOCOL
from analysis.answers.selection import Selection, melodies_named, of_the_group, traits_in
from analysis.answers.table_options import Condition, TableOptions
from analysis.archive.reader import from_archive
from analysis.joined.source import from_studies
from analysis.json_values import as_json
from analysis.objective.written.of_study import evaluate_study
from analysis.report.page import write_report, write_results
from analysis.report.paper.folder import remove_paper, write_paper
from analysis.report.printed_names import as_printed
from analysis.report.text.selection import group_of
from analysis.result_types import Results
from analysis.results import analyse
from analysis.sources import Source, from_files, from_study
from analysis.without_study import WITHOUT_A_STUDY, adjusted, with_names
from harmonizers.errors import InputError
from harmonizers.io.home import home
from harmonizers.io.progress import note
from survey.models import Study

FOR_FILES = ("column", "winner", "scale", "stack", "clips", "where", "words")


@dataclass(frozen=True)
class RunOptions:
    """The options of `run_study_analysis`."""

    slug: Sequence[str] | str | None
    responses: Sequence[Path] | Path | None = None
    archive: Path | None = None
    simulated: bool = False
    out: Path | None = None
    margin: float | None = None
    rating_margin: float | None = None
    column: Sequence[tuple[str, str]] = ()
    winner: Sequence[str] = ()
    scale: Sequence[tuple[str, range]] = ()
    stack: str = ""
    clips: str = ""
    where: Sequence[Condition] = ()
    words: Sequence[tuple[str, str]] = ()
    human: str | None = None
    name: Sequence[tuple[str, str]] = ()
    min_seconds: float | None = None
    split: Sequence[str] = ()
    without_melody: Sequence[str] | str = ()
    only: Sequence[Condition] = ()
    mixed_model: bool = False
    no_report: bool = False

    @property
    def slugs(self) -> list[str]:
        """`call_command` passes `slug="name"` on as it is."""
        return [self.slug] if self.slug and isinstance(self.slug, str) else list(self.slug or [])

    @property
    def files(self) -> list[Path]:
        """`call_command` passes a single path on as it is."""
        given = self.responses or []
        return [Path(given)] if isinstance(given, str | Path) else list(map(Path, given))

    @property
    def of_the_table(self) -> TableOptions:
        return TableOptions(
            columns=dict(self.column),
            winner=self.winner,
            scales=dict(self.scale),
            splits=self.split,
            traits=traits_in(self.only),
            stack=self.stack,
            clips=self.clips,
            where=self.where,
            words=dict(self.words),
            systems=[self.human] if self.human else [],
        )


def run_analysis(options: RunOptions) -> tuple[Results, Path]:
    """Analyse and write the files. Gives the results and their folder."""
    if options.archive:
        if options.slugs or options.responses:
            raise InputError("--archive holds its own study and answers, so name no others.")
        _refuse_options_for_files(options)
        with from_archive(Path(options.archive)) as source:
            return _run(source, replace(options, simulated=source.simulated))
    options = _with_trailing_slug(options)
    return _run(_source(options), options)


def _run(source: Source, options: RunOptions) -> tuple[Results, Path]:
    judgements, selection = source.judgements, _selection(options, source)
    pool = source.pool and source.pool.without(selection.without)
    given = options.human, options.margin, options.min_seconds
    protocol = adjusted(pool.protocol if pool else PAPER_PROTOCOL, judgements, *given)
    protocol = with_names(protocol, judgements, dict(options.name), is_of_a_study=bool(pool))
    heard = study_music.heard_in(pool) if pool else {}
    written = evaluate_study(pool, protocol) if pool else None

    results = analyse(
        judgements,
        protocol,
        options.rating_margin,
        study_music.clip_scores(heard, protocol.human),
        options.split,
        written.clip_scores if written else None,
        pool.same_at_each_level if pool else None,
        selection,
        options.mixed_model,
    )
    results["notes"][:0] = source.notes
    if written:
        results["objective_as_written"] = written.evaluation
    results["simulated"] |= options.simulated
    if pool:
        if source.joined:
            results["joined"] = source.joined
            results["study"] = about_study.about_the_whole(source.joined, source.pool or pool)
        else:
            answered = results["participants"]["answered"]
            results["study"] = about_study.about(source.studies[0], results["simulated"], answered)
            results["study"].update(source.head_counts)  # type: ignore[typeddict-item]
        if selection.only:  # these counts are of everyone
            results["study"]["started"] = None
            results["study"].pop("screened_out", None)
            results["study"].pop("shortened", None)
        about_study.add_fairness_warnings(results, source.studies, source.joined_names)
        study_music.add_objective_results(results, pool, heard)
    else:
        results["notes"].append(WITHOUT_A_STUDY)
    results = as_json(results)

    from_file = bool(options.responses or options.archive)
    folder = options.out or _usual_folder(source.name, options, results["simulated"])
    write_results(results, folder)
    remove_paper(folder / "paper")
    if not options.no_report:
        examples = study_music.examples_of(pool, heard, protocol.names) if pool else []
        comments: report_comments.Comments = {}
        if pool and not from_file:
            who = options.simulated, of_the_group(judgements, selection.only), protocol.min_seconds
            comments = report_comments.comments_of_the_analysed(source.studies, *who)
        listed = report_comments.as_listed(comments, protocol.names)
        title = protocol.title or source.title or source.name
        title += f" (only {group_of(results)})" if selection.only else ""
        printed = as_printed(results)
        write_report(printed, examples, title, folder, listed)
        write_paper(printed, title, folder / "paper")
        if comments:
            page = folder / "report.html"
            report_comments.remove_those_erased_meanwhile(comments, source.studies, page)
            note(report_comments.FREE_TEXT)
    return results, folder


def _selection(options: RunOptions, source: Source) -> Selection:
    names = options.without_melody
    names = [names] if isinstance(names, str) else names
    pool = source.pool.songs if source.pool else ()
    named = melodies_named(names, source.judgements, pool)
    return Selection({**named, **source.withdrawn}, options.only)


def _with_trailing_slug(options: RunOptions) -> RunOptions:
    """In `--responses FILE SLUG`, the parser takes the slug for one more file."""
    if options.slugs:
        return options
    named = [
        path
        for path in options.files[1:]
        if not path.is_file() and Study.objects.filter(slug=str(path)).exists()
    ]
    if not named:
        return options
    files = [each for each in options.files if each not in named]
    return replace(options, slug=list(map(str, named)), responses=files)


def _source(options: RunOptions) -> Source:
    studies = [Study.named(slug) for slug in options.slugs]
    if options.responses:
        if len(studies) > 1:
            raise InputError(
                "--responses takes at most one study. To join studies, name them without it."
            )
        return from_files(options.files, options.of_the_table, next(iter(studies), None))
    studies = studies or [_only_study()]
    _refuse_options_for_files(options)
    if len(studies) > 1:
        return from_studies(studies, options.simulated, options.min_seconds, dict(options.name))
    return from_study(studies[0], options.simulated)


def _refuse_options_for_files(options: RunOptions) -> None:
    for name in FOR_FILES:
        if getattr(options, name):
            raise InputError(f"Options such as --{name} describe a file. Add --responses FILE.")


def _only_study() -> Study:
    studies = list(Study.objects.order_by("slug"))
    if not studies:
        raise InputError("There is no study yet. Run create_study, or give --responses FILE.")
    if len(studies) > 1:
        raise InputError(f"Name the study to analyse: {', '.join(map(str, studies))}.")
    return studies[0]


def _usual_folder(name: str, options: RunOptions, simulated: bool) -> Path:
    """No slug holds a dot or a plus, so no other kind of report overwrites a real study's."""
    stem = f"{slugify(name, allow_unicode=True) or 'responses'}.file" if options.responses else name
    stem += ".archive" if options.archive else ""
    stem += ".without" if options.without_melody else ""
    stem += ".only" if options.only else ""
    return home() / "reports" / (f"{stem}.simulated" if simulated else stem)
