from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from harmonizers.management.base import ChordjuryCommand
from survey.export.tables import archive_name
from survey.models import Study
from survey.recruiting import hint_at_other_cohort


class Command(ChordjuryCommand):
    help = "Write one zip with a study's answers, codebook, study file, music and an R script."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("slug", metavar="SLUG", help="Name the study by its slug.")
        add("--simulated", action="store_true", help="Use the simulated participants.")
        add(
            "--identifying",
            action="store_true",
            help="Add recruiter IDs, exact times and free text.",
        )
        add(
            "--anonymous",
            action="store_true",
            help="Leave out the contact, ethics details, consent text and completion links.",
        )
        add("--no-audio", action="store_true", help="Leave out the audio, for a smaller file.")
        add(
            "--out",
            type=Path,
            metavar="FILE",
            help="Write to this file (default: SLUG-archive.zip).",
        )

    def handle(self, *args: Any, slug: str, **options: Any) -> None:
        from analysis.archive.writer import write_archive

        study, simulated = Study.named(slug), options["simulated"]
        hint_at_other_cohort(study, simulated)
        chosen = simulated, options["identifying"], options["anonymous"], not options["no_audio"]
        out = Path(options["out"] or archive_name(study, *chosen))
        write_archive(study, out, *chosen)
        self.stdout.write(f"Wrote {out}")
