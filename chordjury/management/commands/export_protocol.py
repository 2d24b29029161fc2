from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from harmonizers.management.base import ChordjuryCommand
from survey.models import Study


class Command(ChordjuryCommand):
    help = (
        "Write a preregistration, and a document of all that listeners see and all that is stored."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="SLUG", help="Name the study by its slug.")
        parser.add_argument(
            "--out", type=Path, metavar="DIR", help="Write to this folder (default: SLUG-protocol)."
        )
        parser.add_argument(
            "--anonymous",
            action="store_true",
            help="Leave out the contact, ethics details, consent text and completion links.",
        )

    def handle(self, *args: Any, slug: str, out: Path | str | None, **options: Any) -> None:
        from chordjury.protocol.export import export_protocol

        study = Study.named(slug)
        for path in export_protocol(study, Path(out or f"{study}-protocol"), options["anonymous"]):
            self.stdout.write(f"Wrote {path}")
        self.stdout.write('Both have gaps for you to fill in. Search them for "To add:".')
