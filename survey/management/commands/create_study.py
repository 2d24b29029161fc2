from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from harmonizers.io.progress import note
from harmonizers.management.base import ChordjuryCommand
from survey.build.advice import cautions, summary
from survey.studyfile.parsing import read_study_file


class Command(ChordjuryCommand):
    help = "Build a study from its file: draw the melodies, harmonize them and render the audio."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE.toml")
        parser.add_argument("--open", action="store_true", help="open it to participants at once")

    def handle(self, **options: Any) -> None:
        protocol, text = read_study_file(options["file"])
        from survey.build.creating import create_study

        study = create_study(protocol, text, options["open"])
        for caution in cautions(study):
            note(f"Note: {caution}")
        self.stdout.write(
            f"Study '{study.slug}' ({study.state}): {summary(study)}. Participants start at "
            f"{settings.PUBLIC_URL}/s/{study.slug}/"
        )
        if study.state == study.State.DRAFT:
            self.stdout.write("Preview and open it in the admin, or run this again with --open.")
