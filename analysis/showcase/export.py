"""Writing the page of examples, with the warnings that its researcher needs before publishing."""

from collections.abc import Iterator
from html import unescape
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from django.template.defaultfilters import filesizeformat
from django.template.loader import render_to_string

from analysis.report import STAMP
from analysis.report.text.excerpt_methods import excerpt_methods
from analysis.showcase import site_folder
from analysis.showcase.choice import choose, clip_key, heard_clips
from analysis.showcase.credits import credits_of
from analysis.showcase.grid import Grid, write_grid
from analysis.showcase.main_result import write_main_result
from analysis.showcase.options import ShowcaseOptions, unblinding_warning
from analysis.study_pool import pool_of
from harmonizers.errors import InputError, counted
from harmonizers.io.home import write_file
from harmonizers.version import VERSION
from harmonizers.voicings import paper, voicings
from survey import clips
from survey.export.anonymous import mentioned, names_in, parts_of_names
from survey.models import Stimulus, Study
from survey.studyfile.schema import Protocol

LARGE_BYTES = 100 * 2**20
# In rem. A narrower column has no room for a player, and a wider one leaves the screen half empty.
NARROWEST_COLUMN, WIDEST_COLUMN, MARGINS = 10.75, 27, 2
NARROWEST_TABLE = 44


class Showcase(NamedTuple):
    summary: str
    warnings: list[str]


def export_showcase(study: Study, folder: Path, options: ShowcaseOptions) -> Showcase:
    site_folder.refuse_to_overwrite(folder)
    # Made elsewhere first, so that a failure leaves an earlier export whole.
    with TemporaryDirectory(prefix="showcase-") as scratch:
        showcase = write_site(study, Path(scratch), options)
        site_folder.install(Path(scratch), folder)
    return showcase


def write_site(study: Study, folder: Path, options: ShowcaseOptions) -> Showcase:
    """Into an empty folder."""
    pool, protocol = pool_of(study), study.protocol
    played = heard_clips(study)
    heard = [each for each in pool.stimuli if each.pk in played]
    choice = choose(study, pool.items, {each.melody_id for each in heard}, options)
    grid = write_grid(protocol, choice.items, pool.stimuli, set(map(clip_key, heard)), folder)
    if not (playable := sum(bool(cell.audio) for cell in grid.cells)):
        raise InputError(clips.describe_loss(study, grid.lost, state="missing or damaged"))
    result = write_main_result(study, options.simulated, folder)
    credits = credits_of(study.provenance, options.credit)
    count, title = len(grid.columns), options.title or _title(protocol, options.anonymous)
    first_rows: dict[str, int] = {}
    for number, row in enumerate(grid.rows, start=1):
        first_rows.setdefault(row.melody, number)
    context = {
        "title": title,
        "title_language": protocol.language if title == protocol.title else "",
        "byline": [] if options.anonymous else _byline(study),
        "stamp": STAMP if result and options.simulated else "",
        "was_heard": bool(heard),
        "how_chosen": choice.sentences,
        "grid": grid,
        "melodies": list(first_rows.items()),
        "table_from": f"{max(count * NARROWEST_COLUMN + MARGINS, NARROWEST_TABLE):g}",
        "widest": f"{count * WIDEST_COLUMN:g}",
        "task": protocol.procedure.summary,
        "result": result,
        "is_provisional": study.state != Study.State.CLOSED and not options.simulated,
        "about": list(_about_the_clips(study, grid)),
        "credits": [each.sentence for each in credits if each.sentence],
        "version": VERSION,
    }
    page = render_to_string("analysis/showcase/index.html", context)
    write_file(folder / site_folder.PAGE, page)

    size = sum(each.stat().st_size for each in folder.rglob("*") if each.is_file())
    warnings = [unblinding_warning(study), *_warnings(study, grid, size)]
    warnings += [each.warning for each in credits]
    own_words = " ".join([title, options.credit, *protocol.names.values()])
    named = mentioned(names_in(protocol), unescape(page)) + parts_of_names(protocol, own_words)
    if options.anonymous and named:
        warnings.append(f"The page still says '{named[0]}', in its title, a name or its credit.")
    melodies = counted(len(first_rows), "melody", "melodies")
    summary = f"{counted(playable, 'clip')} of {melodies}, {filesizeformat(size)} in all."
    if not result:
        summary += " The page has no result, since there are no answers to analyse."
    return Showcase(summary.replace("\xa0", " "), list(filter(None, warnings)))


def _title(protocol: Protocol, anonymous: bool) -> str:
    names_the_authors = anonymous and mentioned(names_in(protocol), protocol.title)
    return "A listening study" if names_the_authors or not protocol.title else protocol.title


def _byline(study: Study) -> list[str]:
    ethics, contact = study.protocol.ethics, study.protocol.contact
    lines = [
        ", ".join(filter(None, [ethics.researcher, ethics.institution])),
        ethics.approval and f"Ethics approval: {ethics.approval}",
        contact and f"Contact: {contact}",
    ]
    return list(filter(None, lines))


def _about_the_clips(study: Study, grid: Grid) -> Iterator[str]:
    protocol = study.protocol
    if any(cell.stimulus.has_notes for cell in grid.cells):
        voicing = paper.VOICING if protocol.plays_triads else voicings()[protocol.voicing]
        yield f"Notes were rendered {voicing.method}."
    yield from excerpt_methods(study.provenance)
    if any(column.is_reference for column in grid.columns):
        yield "A reference was played beside the other clips, and was not judged."
    if any(cell.is_recognised for cell in grid.cells):
        yield (
            "Recognised chords were not written in their file. A program named them from its "
            "notes, so some may be wrong."
        )
    elif not protocol.stimuli:  # a corpus does not record how it came by its chords
        yield "Any chords that were imported from notes were recognised by a program."
    if engraved := sum(cell.is_engraved_here for cell in grid.cells):
        if protocol.show_score:
            yield f"Scores whose pictures were lost (n = {engraved:,}) were engraved anew."
        else:
            yield "The study showed no scores. These were engraved from the notes that were played."


def _warnings(study: Study, grid: Grid, size: int) -> Iterator[str]:
    running = Study.objects.filter(state__in=[*Study.ADMITTING, Study.State.PAUSED])
    others = Stimulus.objects.filter(melody__study__in=running.exclude(pk=study.pk))
    judged = {x.stimulus.audio for x in grid.cells if x.stimulus.system in study.protocol.systems}
    # It is not named, since a colleague may have no role in it.
    if not judged.isdisjoint(others.values_list("audio", flat=True)):
        yield (
            "Another study that is still running plays some of these clips. The page would tell "
            "its listeners which system made them."
        )
    if grid.lost:
        yield f"The page lacks files. {clips.describe_loss(study, grid.lost, state='lost')}"
    if size > LARGE_BYTES:
        yield "The site is large. If a journal or a host limits its size, show fewer melodies."
