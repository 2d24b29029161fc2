from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from chordjury.backups import restore
from harmonizers.management.base import ChordjuryCommand


class Command(ChordjuryCommand):
    help = "Load a backup into an empty installation."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, metavar="DIR")

    def handle(self, **options: Any) -> None:
        restore(options["folder"])
        self.stdout.write(f"Restored from {options['folder']}")
