from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from harmonizers.management.base import ChordjuryCommand
from survey.export.tables import file_name
from survey.models import Study
from survey.recruiting import hint_at_other_cohort


class Command(ChordjuryCommand):
    help = "Write one zip for an open-data archive: tables, codebook, study file and stimuli."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug")
        parser.add_argument("--simulated", action="store_true", help="simulated participants only")
        parser.add_argument(
            "--identifying",
            action="store_true",
            help="add recruiter IDs, exact times and free text",
        )
        parser.add_argument("--out", type=Path, metavar="FILE", help="default: SLUG-archive.zip")

    def handle(
        self, *args: Any, slug: str, simulated: bool, identifying: bool, **options: Any
    ) -> None:
        from survey.export.archive import write_archive

        study = Study.named(slug)
        hint_at_other_cohort(study, simulated)
        out = options["out"] or Path(file_name(study, "archive", "zip", simulated, identifying))
        write_archive(study, out, simulated, identifying)
        self.stdout.write(f"Wrote {out}")
