import sys
from argparse import ArgumentParser
from typing import Any

from harmonizers.errors import InputError, counted
from harmonizers.io.home import home, where_we_looked
from harmonizers.io.progress import note
from harmonizers.management.base import ChordjuryCommand
from survey import bucket
from survey.deletion import delete_study, finish_deletions, what_is_lost
from survey.models import Cohort, Study


class Command(ChordjuryCommand):
    help = "Delete a study, its answers and the clips that nothing else uses."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="SLUG", help="Name the study by its slug.")
        parser.add_argument("--yes", action="store_true", help="Do not ask for confirmation.")

    def handle(self, *args: Any, slug: str, yes: bool, **options: Any) -> None:
        if not (home().is_dir() or bucket.in_use()):  # they would be left behind for good
            raise InputError(f"Nothing was deleted: the clips were not found. {where_we_looked()}")
        if slug in finish_deletions() and not Study.objects.filter(slug=slug).exists():
            self.stdout.write(f"Finished deleting the study '{slug}'.")
            return
        study = Study.named(slug)
        lost = what_is_lost(study)
        if not yes:
            if study.participants.filter(cohort=Cohort.PILOT).exists():
                note(f"An archive holds no pilot. For that, run: export_responses {slug} --pilot")
            note(
                f"This deletes {lost}, for good.\n"
                f"To keep an archive, first run: export_archive {slug}\n"
                f"Type {slug} to delete it:"
            )
            if sys.stdin.readline().strip() != slug:
                raise InputError("Nothing was deleted. Type the study's slug, or pass --yes.")
        files = counted(delete_study(study), "clip or image", "clips and images")
        self.stdout.write(f"Deleted {lost}, and {files}.")
