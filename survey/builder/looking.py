"""The job that reads what was uploaded or picked, and writes a first study file for it."""

from collections import Counter
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

from django.utils.text import slugify

from harmonizers.corpus.store import load_corpus
from harmonizers.errors import InputError
from harmonizers.finding.clip_grid import ClipGrid
from harmonizers.finding.listing import MUSIC_SUFFIXES, suffix_of
from harmonizers.finding.stimuli import found
from harmonizers.io.text import printable
from harmonizers.models.system_files import load_record
from harmonizers.names import HUMAN, PAPER_SYSTEMS
from harmonizers.systems import missing_systems_notes, system_names
from survey.build.drafting import draft_study_file, roles_in
from survey.builder.confinement import is_python_class, refuse_python_classes, refuse_soundfont
from survey.builder.design import SOURCE, Design, free_slug
from survey.builder.tidying import drop_orphans
from survey.jobs import stored_files
from survey.models import Inventory, Job, Sketch
from survey.studyfile.defaults import Keys, listed
from survey.studyfile.parsing import StudyFile
from survey.studyfile.writing import rewritten

MOST_VERSIONS_LISTED = 200


def sketch_of(job: Job) -> Sketch:
    if not job.sketch:
        raise InputError("This unfinished study was discarded, or has been built since.")
    return job.sketch


def look(job: Job, folder: Path) -> None:
    """Its arguments are the form's `corpus` and `pattern`, and the name of an `earlier_upload`."""
    sketch, given = sketch_of(job), job.arguments
    if is_uploaded := bool(sketch.unread_file):
        (path := folder / SOURCE).write_bytes(sketch.unread_file)
        sketch.text, sketch.soundfont = StudyFile.at(path).text, ""
    keys = StudyFile(sketch.text, SOURCE).raw_keys()
    refuse_soundfont(keys, sketch.soundfont)
    if given.get("corpus"):
        keys["corpus"] = given["corpus"]
    if sketch.upload:
        first, *rest = str(keys.get("stimuli", "")).split("/")
        if not keys.get("stimuli") or (first and first == given.get("earlier_upload")):
            keys["stimuli"] = "/".join([sketch.upload.name, *rest])
    sketch.inventory = _of_corpus(keys) if keys.get("corpus") else Inventory(notes=[])
    if keys.get("stimuli"):
        grid = _grid(sketch, keys, given.get("pattern", ""), folder)
        refuse_python_classes(keys, grid.systems)
        if not is_uploaded:
            _guess_roles(sketch, keys, grid)
    elif not sketch.text:
        stored = sketch.inventory["corpus_systems"]
        systems = [name for name in stored if name in PAPER_SYSTEMS]
        systems = systems if len(systems) > 1 else stored[: len(PAPER_SYSTEMS)]
        slug = free_slug(slugify(keys["corpus"]).strip("_-") or "study")
        keys = {"slug": slug, **keys, "task": _task(systems), "systems": systems}
    sketch.text, sketch.unread_file = rewritten(sketch.text, keys), b""
    Design(sketch).protocol  # noqa: B018  # it raises for a file that the forms could not show
    sketch.save(update_fields=["text", "unread_file", "inventory", "soundfont"])


def _of_corpus(keys: Keys) -> Inventory:
    corpus = load_corpus(str(keys["corpus"]))
    systems = system_names(corpus)
    if keys.get("stimuli"):  # only a model can harmonize uploaded melodies
        stored = [name for name in systems if name != HUMAN and not is_python_class(name)]
        systems = [name for name in stored if load_record(corpus, name).kind == "trained"]
    notes = missing_systems_notes(corpus)
    return Inventory(corpus_systems=systems, corpus_melodies=len(corpus.test), notes=notes)


def _grid(sketch: Sketch, keys: Keys, pattern: str, folder: Path) -> ClipGrid:
    if not sketch.upload:
        raise InputError(
            f"This study plays the files '{keys['stimuli']}', which have not been uploaded. "
            "Go back, and upload their folder or a zip of it."
        )
    packed = stored_files.on_disk(sketch.upload.stored_name, folder)
    if pattern:
        keys["stimuli"] = _whole_pattern(pattern, sketch.upload.name, packed)
    with found(str(keys["stimuli"]), packed, listed(keys.get("systems"))) as grid:
        faults = [f"{name}: {cause}." for name, cause in grid.faults.values()]
    if len(grid.systems) > MOST_VERSIONS_LISTED:
        raise InputError(
            f"Read as {grid.layout}, the files are of {len(grid.systems):,} systems. "
            "Go back, and give a pattern that says which name is the melody's."
        )
    sketch.inventory["layout"] = grid.layout
    sketch.inventory["files"] = [(*cell, files[0].name) for cell, files in grid.files.items()]
    sketch.inventory["notes"] += map(printable, [*grid.notes, *faults])
    return grid


def _whole_pattern(pattern: str, upload: str, packed: Path) -> str:
    """People leave out the folders at the top of their zip, which they never see."""
    try:
        with ZipFile(packed) as archive:
            names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    except BadZipFile:
        names = []  # `found` says so
    music = [name for name in names if suffix_of(name) in MUSIC_SUFFIXES]
    depths = Counter(name.count("/") for name in music)
    deeper = max(depths, key=depths.__getitem__, default=0) - pattern.count("/")
    is_folder = bool(names) and all(name.startswith(f"{upload}/") for name in names)
    return f"{upload}/{'*/' * (deeper - is_folder)}{pattern}"


def _guess_roles(sketch: Sketch, keys: Keys, grid: ClipGrid) -> None:
    """As new_study does. A file that is there keeps its roles, unless other systems were found."""
    known = {*grid.systems, *sketch.inventory.get("corpus_systems", ())}
    if not sketch.text:
        name = f"{PurePosixPath(str(sketch.upload)).stem}.toml"
        task = _task(roles_in(grid, "rate").systems)
        sketch.text = draft_study_file(grid, name, keys["stimuli"], task)
        keys |= StudyFile(sketch.text, SOURCE).raw_keys()
        keys["slug"] = free_slug(keys["slug"])
    elif not known.issuperset(listed(keys.get("systems"))):
        systems, references, human = roles_in(grid, keys.get("task", "pair"))
        keys |= {"systems": systems, "references": references, "human": human}
        if not human:
            del keys["human"]
        sketch.inventory["notes"] += drop_orphans(keys, systems)


def _task(systems: list[str]) -> str:
    return "pair" if len(systems) > 1 else "rate"
