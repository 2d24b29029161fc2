from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from harmonizers.io.progress import note
from harmonizers.io.text import printable
from harmonizers.management.base import ChordjuryCommand
from survey.stimuli.advice import cautions, summary
from survey.stimuli.fairness import giveaways
from survey.studyfile.reader import StudyFile


class Command(ChordjuryCommand):
    help = "Build or rebuild a study from its file, or restore its lost clips."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE.toml")
        state = parser.add_mutually_exclusive_group()
        state.add_argument("--open", action="store_true", help="Open it to participants at once.")
        state.add_argument(
            "--pilot",
            action="store_true",
            help="Start a pilot, whose listeners count in no result.",
        )

    def handle(self, **options: Any) -> None:
        file = StudyFile.at(options["file"])
        from survey.stimuli.create import create_from_file

        study = create_from_file(file, options["open"], pilot=options["pilot"])
        for warning in giveaways(study):
            note(printable(f"Warning: {warning['message']}"))
        for caution in cautions(study):
            note(f"Note: {caution}")
        self.stdout.write(
            f"Study '{study.slug}' ({study.state}): {summary(study)}. Participants start at "
            f"{settings.PUBLIC_URL}/s/{study.slug}/"
        )
        if study.state == study.State.DRAFT:
            self.stdout.write("Preview and open it in the admin, or run this again with --open.")
        elif study.is_pilot:
            self.stdout.write(
                "Pilot listeners count in no result. For the real study, open it in the admin, "
                "or run this again with --open."
            )
        if not settings.PUBLIC_URL:
            self.stdout.write("To get its link, run: serve")
