from argparse import ArgumentParser
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from harmonizers.errors import InputError
from harmonizers.io.progress import note
from harmonizers.management.base import ChordjuryCommand
from survey.export.file_formats import FORMATS, STREAMED, write_table
from survey.export.pilot_tables import (
    PRESENT,
    latest_number,
    pilot_can_identify,
    pilot_table,
    table_names,
)
from survey.export.table import with_progress
from survey.export.tables import TABLES, table_named
from survey.models import Cohort, Study
from survey.recruiting import hint_at_other_cohort

LATEST = -1  # --pilot without a number


class Command(ChordjuryCommand):
    help = "Export a study's answers or participants as a table."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="SLUG", help="Name the study by its slug.")
        parser.add_argument(
            "--table",
            choices=TABLES,
            help="Export this table (default: responses for pairs, otherwise judgements).",
        )
        parser.add_argument(
            "--format",
            choices=FORMATS,
            help="Write this format (default: the file's ending, or csv).",
        )
        cohort = parser.add_mutually_exclusive_group()
        cohort.add_argument(
            "--simulated", action="store_true", help="Use the simulated participants."
        )
        cohort.add_argument(
            "--pilot",
            nargs="?",
            type=int,
            const=LATEST,
            metavar="N",
            help="Export the latest pilot, or saved pilot N.",
        )
        parser.add_argument(
            "--identifying",
            action="store_true",
            help="Add recruiter IDs, exact times and free text.",
        )
        parser.add_argument(
            "--out", type=Path, metavar="FILE", help="Write to this file instead of the terminal."
        )

    def handle(self, *args: Any, slug: str, out: Path | None, **options: Any) -> None:
        study, identifying = Study.named(slug), options["identifying"]
        pilot = options["pilot"]
        if pilot == LATEST and (pilot := latest_number(study)) != PRESENT:
            note(f"This build has no pilot listeners, so this is saved pilot {pilot}.")
        name = options["table"] or table_names(study, pilot or PRESENT)[0]
        if name != "participants":
            has_comments = pilot_can_identify(name, study, pilot or PRESENT)
            if identifying and not has_comments:
                raise InputError("Only the participant table identifies. Add --table participants.")
            if has_comments and not identifying:
                note("Comments are left out, since they may name a person. Add --identifying.")
        if pilot is None:
            table = table_named(name, study, options["simulated"], identifying)
            hint_at_other_cohort(study, options["simulated"])
            if out:
                table = with_progress(table, study, options["simulated"])
        else:
            table = pilot_table(name, study, pilot, identifying)
            if not study.participants.filter(cohort=Cohort.PILOT).exists():
                note("This study has no pilot listeners.")
        suffix = out.suffix.lower().removeprefix(".") if out else ""
        file_format = options["format"] or (suffix if suffix in FORMATS else "csv")
        if out:
            write_table(table, file_format, out)
            note(f"Wrote {out}")
        elif file_format in STREAMED:
            self._print_as_a_file_would_hold(STREAMED[file_format](table))
        else:
            raise InputError("A workbook cannot be printed. Name a file with --out.")

    def _print_as_a_file_would_hold(self, chunks: Iterable[str]) -> None:
        """In UTF-8 and with the line ends untouched, whatever the terminal's settings."""
        if hasattr(self.stdout, "reconfigure"):
            self.stdout.reconfigure(encoding="utf-8", newline="")
        for chunk in chunks:
            self.stdout.write(chunk, ending="")
