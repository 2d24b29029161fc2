from argparse import ArgumentParser
from typing import Any

from harmonizers.errors import InputError
from harmonizers.io.text import printable
from harmonizers.management.base import ChordjuryCommand
from survey.models import Study


class Command(ChordjuryCommand):
    help = "Say what could give a study's systems away, and which of its clips are lost."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="SLUG")
        parser.add_argument("--json", action="store_true", help="print the warnings as JSON")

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
