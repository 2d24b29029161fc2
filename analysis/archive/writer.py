"""One zip for an open-data archive: tables, codebook, study file, music, versions and seeds."""

import json
import tomllib
from collections.abc import Iterable
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.utils import timezone

from analysis.about_study import about
from analysis.archive.music import MUSIC, music_lines
from analysis.archive.r_script import R_SCRIPT, r_script
from analysis.archive.telltales import Telltales
from analysis.json_values import as_json
from analysis.study_music import corpus_table, heard_in
from analysis.study_pool import pool_of
from harmonizers.io.home import atomic_write
from harmonizers.io.progress import note
from harmonizers.version import VERSION
from survey.export.anonymous import anonymous_keys, anonymous_protocol, names_in, what_was_kept
from survey.export.archived_study_file import archived_study_file, clip_table, without_paths
from survey.export.codebook import codebook
from survey.export.file_formats import csv_chunks
from survey.export.stimulus_table import stimulus_files, stimulus_table
from survey.export.table import with_progress
from survey.export.tables import table_named
from survey.models import Study
from survey.provenance import shareable

ARCHIVE_FORMAT = 2
MANIFEST, CORPUS_TABLE = "manifest.json", "corpus_table.json"
HEAD_COUNTS = ("started", "screened_out", "shortened")


def write_archive(
    study: Study,
    path: Path,
    simulated: bool = False,
    identifying: bool = False,
    anonymous: bool = False,
    audio: bool = True,
) -> None:
    protocol, written = study.protocol, tomllib.loads(study.study_file)
    keys = anonymous_keys(written, protocol) if anonymous else written
    # Answers come first, so that whoever is in them is among the participants too.
    names = protocol.procedure.tables
    tables = [table_named(name, study, simulated, identifying) for name in names]
    tables = [with_progress(table, study, simulated) for table in tables]
    tables += [stimulus_table(study, audio), clip_table(study)]
    options = {"simulated": simulated, "identifying": identifying, "anonymous": anonymous}
    telltales = Telltales(names_in(protocol) if anonymous else [])

    def add(name: str, chunks: Iterable[str]) -> None:
        with archive.open(name, "w") as file:
            file.writelines(telltales.look_in(name, chunk).encode() for chunk in chunks)

    with atomic_write(path) as scratch, ZipFile(scratch, "w", ZIP_DEFLATED) as archive:
        add("codebook.md", [codebook(study, tables, **options, audio=audio)])
        add("study.toml", [archived_study_file(study, keys)])
        for table in tables:
            add(f"{table.name}.csv", csv_chunks(table))
        add(MANIFEST, [_manifest(study, options | {"audio": audio})])
        add(R_SCRIPT, [r_script(protocol, simulated)])
        add(MUSIC, music_lines(study))
        if not protocol.stimuli:
            add(CORPUS_TABLE, [_corpus_table(study)])
        for name, content in stimulus_files(study, audio):
            archive.writestr(name, content)
    if anonymous:
        note(what_was_kept(protocol, written))
        if study.withdrawn:
            note("The reasons for which melodies were withdrawn are kept too. Read those as well.")
    for warning in telltales.warnings():
        note(warning)


def _manifest(study: Study, options: dict[str, bool]) -> str:
    protocol = anonymous_protocol(study.protocol) if options["anonymous"] else study.protocol
    counted = about(study, options["simulated"])
    manifest = {
        "format": ARCHIVE_FORMAT,
        "exported_at": timezone.now().isoformat(timespec="seconds"),
        "exported_with": f"chordjury {VERSION}",
        **options,
        "created_at": study.created_at.isoformat(timespec="seconds"),
        "state": study.state,
        "participants": {key: count for key, count in counted.items() if key in HEAD_COUNTS},
        "participants_erased": 0 if options["simulated"] else study.erased,
        "withdrawn_melodies": study.withdrawn,
        "settings": without_paths(protocol).model_dump(mode="json"),
        "provenance": shareable(study.provenance),
    }
    return json.dumps(manifest, indent=2, ensure_ascii=False)


def _corpus_table(study: Study) -> str:
    """It covers the corpus's whole test split, whose music is not ours to pass on."""
    pool = pool_of(study).without(study.withdrawn)
    table = corpus_table(pool, heard_in(pool), study.withdrawn, study.protocol.names)
    return json.dumps(as_json(table), indent=2, ensure_ascii=False)
