import re
from argparse import ArgumentParser
from collections.abc import Sequence
from typing import Any

from harmonizers.management.base import ChordjuryCommand, whole_number
from survey.models import Study
from survey.simulation import planted_strengths, simulate, what_is_planted


def _names_in(text: str, systems: Sequence[str]) -> list[str]:
    """Commas and spaces divide the names, except inside a system's own name."""
    known = "|".join(map(re.escape, sorted(systems, key=len, reverse=True)))
    return re.findall(rf"(?:{known})(?![^,\s])|[^,\s]+", text)


class Command(ChordjuryCommand):
    help = "Replace a study's simulated participants. Real answers are never touched."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="SLUG", help="Name the study by its slug.")
        parser.add_argument(
            "--participants",
            type=whole_number(1, 1_000_000),
            default=202,
            metavar="N",
            help="Let this many finish (default: 202).",
        )
        parser.add_argument(
            "--seed",
            type=whole_number(0),
            default=0,
            metavar="N",
            help="Use this random seed (default: 0).",
        )
        parser.add_argument(
            "--order",
            default="",
            metavar="A,B",
            help="Plant this order of the systems, best first.",
        )
        parser.add_argument(
            "--dropout",
            type=whole_number(0, 90),
            default=0,
            metavar="PERCENT",
            help="Let this share leave early.",
        )

    def handle(self, **options: Any) -> None:
        study = Study.named(options["slug"])
        order = _names_in(options["order"], study.protocol.systems)
        strengths = planted_strengths(study.protocol.systems, order)
        participants = options["participants"]
        simulate(study, participants, strengths, options["seed"], options["dropout"] / 100)
        self.stdout.write(
            f"{participants} simulated participants finished. "
            f"{what_is_planted(study, strengths)}\n"
            f"Analyse them with: run_study_analysis {study.slug} --simulated"
        )
