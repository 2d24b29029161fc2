from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from harmonizers.management.base import ChordjuryCommand
from survey.export.tables import file_name
from survey.models import Study
from survey.recruiting import hint_at_other_cohort


class Command(ChordjuryCommand):
    help = "Write a zip of tables, codebook, study file and stimuli for an open-data archive."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="SLUG", help="Name the study by its slug.")
        parser.add_argument(
            "--simulated", action="store_true", help="Use the simulated participants."
        )
        parser.add_argument(
            "--identifying",
            action="store_true",
            help="Add recruiter IDs, exact times and free text.",
        )
        parser.add_argument(
            "--out",
            type=Path,
            metavar="FILE",
            help="Write to this file (default: SLUG-archive.zip).",
        )

    def handle(
        self, *args: Any, slug: str, simulated: bool, identifying: bool, **options: Any
    ) -> None:
        from survey.export.archive import write_archive

        study = Study.named(slug)
        hint_at_other_cohort(study, simulated)
        out = options["out"] or Path(file_name(study, "archive", "zip", simulated, identifying))
        write_archive(study, out, simulated, identifying)
        self.stdout.write(f"Wrote {out}")
