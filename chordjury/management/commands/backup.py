from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from chordjury.backups import back_up
from harmonizers.errors import counted
from harmonizers.io.home import home
from harmonizers.management.base import ChordjuryCommand
from survey.models import Study


class Command(ChordjuryCommand):
    help = "Copy all stored data into a new folder, which can serve as CHORDJURY_HOME."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, metavar="DIR")

    def handle(self, **options: Any) -> None:
        back_up(options["folder"])
        studies = counted(Study.objects.count(), "study", "studies")
        self.stdout.write(f"Backed up to {options['folder']}: {studies}, from {home()}")
