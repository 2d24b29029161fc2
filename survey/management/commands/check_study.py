from argparse import ArgumentParser
from typing import Any

from harmonizers.errors import InputError
from harmonizers.io.text import printable
from harmonizers.management.base import ChordjuryCommand
from survey.models import Study


class Command(ChordjuryCommand):
    help = "Report what could reveal a system to listeners, and any lost clips."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="SLUG", help="Name the study by its slug.")
        parser.add_argument(
            "--json",
            action="store_true",
            help="Print `{warnings: [{kind, systems, melodies, message}]}`.",
        )

    def handle(self, **options: Any) -> None:
        study = Study.named(options["slug"])
        from survey.stimuli.check import LOSSES, check_study

        warnings = check_study(study)
        if options["json"]:
            self.print_json({"warnings": warnings})
        else:
            lines = [printable(f"{each['kind']}: {each['message']}") for each in warnings]
            self.stdout.write("\n".join(lines) or "No warnings, and every clip is whole.")
        if any(each["kind"] in LOSSES for each in warnings):
            raise InputError(f"Participants cannot play all of '{study.slug}'.")
