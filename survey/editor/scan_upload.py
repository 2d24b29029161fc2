"""The job that reads what was uploaded or picked, and writes a first study file for it.

It makes or changes the draft only at its end, so an upload that cannot be read replaces nothing.
"""

import base64
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.db import transaction
from django.utils.text import capfirst

from harmonizers.corpus.store import load_corpus
from harmonizers.errors import InputError, some
from harmonizers.file_versions import read_versions
from harmonizers.folder_scan.clip_grid import ClipGrid
from harmonizers.folder_scan.listing import MUSIC_SUFFIXES, Source, is_recording, suffix_of
from harmonizers.folder_scan.patterns import MOST_FACTORS, PatternError, factors_in
from harmonizers.folder_scan.sources import scan_files
from harmonizers.io.spreadsheets import plain_name
from harmonizers.io.text import printable
from harmonizers.melody_tracks import Tracks
from harmonizers.models.system_files import load_record
from harmonizers.names import HUMAN
from harmonizers.systems import missing_systems_notes, reduced_models_notes, system_names
from survey.editor.clip_lengths import measure_corpus, measure_files, take_proposal
from survey.editor.design import SOURCE, Design, inventory_of
from survey.editor.forms.source_form import pattern_in
from survey.editor.forms.step_form import put
from survey.editor.guessed_keys import first_study_file, guess_again
from survey.editor.restrictions import is_python_class, refuse_python_classes, refuse_soundfont
from survey.jobs import stored_files
from survey.jobs.cleanup import remove_unused_uploads
from survey.models import Inventory, Job, StudyDraft, Upload
from survey.stimuli.pool import count_different
from survey.studyfile.defaults import Keys, as_strings, versions_named
from survey.studyfile.design_checks import check_factors
from survey.studyfile.reader import PLAIN_WORDS, StudyFile
from survey.studyfile.schema import sona_fault
from survey.studyfile.writer import rewritten
from survey.templatetags.form_words import in_form_words

CLIPS_TRIED = 10
LAYOUT_COMMENT = re.compile(r'(?m)^(stimuli = ".*")  # layout: .*$')  # as new_study writes it
CHANGES = ("text", "unread_file", "upload", "inventory", "soundfont", "translated_from")
MOST_VERSIONS_LISTED = 200
GUESSED_SAMPLES = (
    "The numbers in the names are taken as samples of one system for one melody. If they are "
    "part of a name, change how the files are read, and give a pattern that has no {sample}."
)


def draft_of(job: Job) -> StudyDraft:
    if not job.draft:
        raise InputError("This unfinished study was discarded, or has been built since.")
    return job.draft


def scan(job: Job, folder: Path) -> None:
    """Its arguments are the form's changes: `corpus`, `pattern`, `factors`, `upload`, `study_file`.

    A job of release 1.1.0 finds the last two in its draft, and has the name `earlier_upload`.
    """
    given = job.arguments
    draft = StudyDraft(owner=job.owner) if given.get("is_new") and not job.draft else draft_of(job)
    is_upload_kept = False
    try:
        earlier = given.get("earlier_upload", "")
        if "upload" in given:
            earlier, draft.upload = str(draft.upload or ""), _claimed(given["upload"], job)
        _read(draft, given, earlier, folder)
        _store(draft, job)
    except PatternError:
        is_upload_kept = "study_file" not in given  # which the form could not offer again
        raise
    finally:
        if not is_upload_kept:
            Upload.objects.filter(job=job).update(job=None)
        remove_unused_uploads()


def _claimed(upload_id: str, job: Job) -> Upload:
    """Link the upload to the job, so that the cleanup keeps it while the job runs again."""
    if not Upload.objects.filter(pk=upload_id).update(job=job):
        raise InputError("The upload was not kept. Upload it again.")
    return Upload.objects.get(pk=upload_id)


def _read(draft: StudyDraft, given: dict[str, Any], earlier_upload: str, folder: Path) -> None:
    if study_file := base64.b64decode(given.get("study_file", "")) or draft.unread_file:
        (path := folder / SOURCE).write_bytes(study_file)
        draft.text, draft.soundfont, draft.translated_from = StudyFile.at(path).text, "", {}
    keys, before = StudyFile(draft.text, SOURCE).raw_keys(), draft.inventory
    refuse_soundfont(keys, draft.soundfont)
    if "corpus" in given:
        put(keys, "corpus", given["corpus"])
    draft.inventory = Inventory(notes=[])
    pattern = given.get("pattern")
    if study_file:  # an emptied pattern was the earlier file's
        pattern = pattern or None
    had_pattern = "{melody}" in str(keys.get("stimuli"))
    pattern = _point_at_upload(keys, draft.upload, earlier_upload, pattern)
    if keys.get("corpus"):
        draft.inventory = _of_corpus(keys)
    if not study_file or pattern or given.get("factors"):
        _name_factors(keys, pattern, given.get("factors"), had_pattern, draft.inventory)
    draft.unread_file = b""
    if not keys.get("stimuli"):
        _write(draft, keys, before, bool(study_file))
        measure_corpus(Design(draft))
        return
    # The systems guide how names are read. Those that an earlier pattern found may be wrong.
    is_outdated = given.get("pattern") == "" or ("pattern" in given and not study_file)
    systems = [] if is_outdated else versions_named(keys)
    # A study file says how its files are read, and so does a study that is edited or copied.
    is_first = not (study_file or draft.text)
    is_read_anew = not study_file and bool(before)
    may_guess = is_first or (is_read_anew and ("upload" in given or given.get("pattern") == ""))
    with _scanned(draft, keys, pattern, systems, may_guess, folder) as grid:
        refuse_python_classes(keys, grid.systems)
        _write(draft, keys, before, bool(study_file))
        reason = measure_files(design := Design(draft), grid)
    if is_first or (is_read_anew and "proposed" in before):
        earlier = before.get("proposed", {})
        draft.inventory["notes"][:0] = take_proposal(design.keys, earlier, draft.inventory, reason)
        draft.text = rewritten(draft.text, design.keys)


def _write(draft: StudyDraft, keys: Keys, before: Inventory, is_uploaded: bool) -> None:
    """The draft's study file, for its new inventory."""
    if not draft.text and not is_uploaded:
        draft.text = first_study_file(keys, draft.inventory, str(draft.upload))
    else:
        if not is_uploaded and (before or keys.get("stimuli")):
            draft.inventory["notes"][:0] = guess_again(keys, before, draft.inventory)
        if before and before.get("layout") != draft.inventory.get("layout"):
            draft.text = LAYOUT_COMMENT.sub(r"\1", draft.text)
        draft.text = rewritten(draft.text, keys)
    protocol = Design(draft).protocol  # it raises for a file that the forms could not show
    if is_uploaded and (cause := sona_fault(protocol.completion_url, protocol.recruiter_parameter)):
        raise InputError(f"The study file's completion link {cause}")


def _name_factors(
    keys: Keys, pattern: str, columns: str | None, had_pattern: bool, inventory: Inventory
) -> None:
    """Those of a pattern are its further placeholders. `columns` name a table's, if changed."""
    old = as_strings(keys.get("factors"))
    named = [plain_name(name) for name in (columns or "").split(",") if name.strip()]
    if pattern or "{melody}" in str(keys.get("stimuli")):
        factors = list(dict.fromkeys([*factors_in(pattern or keys["stimuli"]), *named]))
        new = [name for name in factors if name not in (*old, *named)]
        inventory["notes"] += [f"{{{name}}} is taken as a factor." for name in new]
    else:
        factors = old if columns is None and not had_pattern else named
    if sorted(factors) == sorted(old):
        return
    if odd := [name for name in factors if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", name)]:
        raise PatternError(f"A factor cannot be named '{odd[0]}': {PLAIN_WORDS['name']}.")
    if len(factors) > MOST_FACTORS:
        raise PatternError(f"{some(factors)} are more than {MOST_FACTORS} factors.")
    try:
        check_factors(factors, "stimuli" in keys, [x["name"] for x in keys.get("questions", ())])
    except ValueError as error:
        raise PatternError(in_form_words(f"{capfirst(str(error))}.")) from error
    put(keys, "factors", factors)


def _point_at_upload(keys: Keys, upload: Upload | None, earlier: str, pattern: str | None) -> str:
    """Changes `stimuli`. Returns the pattern that is still to be fitted to the upload, if any."""
    if not upload:
        return ""
    stimuli = str(keys.get("stimuli", ""))
    first, *rest = stimuli.split("/")
    if not stimuli or pattern == "":
        keys["stimuli"] = upload.name
    elif first and first == earlier:
        keys["stimuli"] = "/".join([upload.name, *rest])
        return pattern or pattern_in(stimuli, earlier)
    return pattern or ""


@transaction.atomic
def _store(draft: StudyDraft, job: Job) -> None:
    if not draft.pk:
        draft.save()
        Job.objects.filter(pk=job.pk).update(draft=draft)
    elif not draft.revise(draft.revision, **{name: getattr(draft, name) for name in CHANGES}):
        raise InputError("This unfinished study was changed or discarded meanwhile.")


def _of_corpus(keys: Keys) -> Inventory:
    corpus = load_corpus(str(keys["corpus"]))
    systems = system_names(corpus)
    if keys.get("stimuli"):  # only a model can harmonize uploaded melodies
        stored = [name for name in systems if name != HUMAN and not is_python_class(name)]
        systems = [name for name in stored if load_record(corpus, name).kind == "trained"]
    elif not corpus.test:
        raise InputError(
            f"The corpus '{corpus.name}' has too few songs to set any melodies aside for a study. "
            "Choose another corpus, or upload melodies of your own."
        )
    notes = [*missing_systems_notes(corpus), *reduced_models_notes(corpus, systems)]
    return Inventory(corpus_systems=systems, corpus_melodies=count_different(corpus), notes=notes)


@contextmanager
def _scanned(
    draft: StudyDraft, keys: Keys, pattern: str, systems: list[str], may_guess: bool, folder: Path
) -> Iterator[ClipGrid]:
    """Fills the draft's inventory. If it `may_guess` samples, their pattern goes into `keys`."""
    if not draft.upload:
        raise InputError(
            f"This study plays the files '{keys['stimuli']}', which have not been uploaded. "
            "Go back, and choose their folder or a zip of it together with the study file."
        )
    packed = stored_files.on_disk(draft.upload.stored_name, folder)
    if pattern:
        keys["stimuli"] = _whole_pattern(pattern, draft.upload.name, packed)
    factors = as_strings(keys.get("factors"))
    with ExitStack() as stack:
        try:
            grid = stack.enter_context(scan_files(str(keys["stimuli"]), packed, systems, factors))
        except InputError as error:
            if not factors:
                raise
            # Other factors may read the files, so the upload is kept.
            raise PatternError(in_form_words(error)) from error
        if may_guess and grid.with_samples:
            grid = grid.with_samples
            keys["stimuli"] = f"{keys['stimuli']}/{_under_any_top(grid.layout, packed)}"
            grid.notes.insert(0, GUESSED_SAMPLES)
        _refuse_unreadable(grid)
        if len(grid.systems) > MOST_VERSIONS_LISTED:
            raise PatternError(
                f"Read as {grid.layout}, the files would belong to {len(grid.systems):,} systems. "
                "Go back, and give a pattern that says which part of the name is the melody."
            )
        faults = [": ".join(clip.fault) + "." for _, clip in grid.all_clips() if clip.fault]
        draft.inventory |= inventory_of(grid)
        draft.inventory["tracks"] = _tracks(grid)
        draft.inventory["notes"] += map(printable, [*grid.notes, *faults])
        yield grid


def _refuse_unreadable(grid: ClipGrid) -> None:
    """One clip that can be read is enough here. The build reads all that are heard."""
    clips = [files for cell, files in grid.files.items() if cell not in grid.faults]
    if not clips:
        lines = [printable(f"{name}: {cause}") for name, cause in grid.faults.values()]
        raise PatternError("\n".join(["No clip can be used:", *lines[:CLIPS_TRIED]]))
    faults = []
    for files in clips[:: len(clips) // CLIPS_TRIED + 1]:
        if (read := read_versions({"": files})).versions:
            return
        faults += [printable(f"{name}: {cause}") for name, cause in read.faults]
    if faults:
        raise InputError("\n".join(["No clip that was tried can be read:", *faults]))


def _tracks(grid: ClipGrid) -> dict[str, list[tuple[str, str]]]:
    """Those of each system's first file of notes."""
    firsts: dict[str, list[Source]] = {}
    for cell, files in grid.files.items():
        if cell not in grid.faults and not is_recording(files[0].name):
            firsts.setdefault(cell.system, files)
    found = {}
    for system, files in islice(firsts.items(), MOST_VERSIONS_LISTED):
        for performance in read_versions({system: files}).performances.values():
            found[system] = Tracks(performance).options()
    return found


def _names_in(packed: Path) -> list[str]:
    try:
        with ZipFile(packed) as archive:
            return [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    except BadZipFile:
        return []  # `scan_files` reports the error


def _under_any_top(pattern: str, packed: Path) -> str:
    """The pattern passes to the next upload, whose top folder may have another name."""
    top, _, rest = pattern.partition("/")
    is_top = all(name.startswith(f"{top}/") for name in _names_in(packed))
    return f"*/{rest}" if is_top else pattern


def _whole_pattern(pattern: str, upload: str, packed: Path) -> str:
    """Prefix the zip's top folders, which users leave out of their pattern."""
    names = _names_in(packed)
    music = [name for name in names if suffix_of(name) in MUSIC_SUFFIXES]
    depths = Counter(name.count("/") for name in music)
    deeper = max(depths, key=depths.__getitem__, default=0) - pattern.count("/")
    is_folder = bool(names) and all(name.startswith(f"{upload}/") for name in names)
    return f"{upload}/{'*/' * (deeper - is_folder)}{pattern}"
