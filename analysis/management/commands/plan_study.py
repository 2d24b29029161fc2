from argparse import ArgumentParser
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from analysis.management.options import number
from harmonizers.management.base import ChordjuryCommand, whole_number


class Command(ChordjuryCommand):
    help = "Work out how many participants it takes to show that one system is preferred."

    def add_arguments(self, parser: ArgumentParser) -> None:
        def option(name: str, kind: Callable[[str], float], default: float, meaning: str) -> None:
            parser.add_argument(name, type=kind, default=default, help=f"{meaning} ({default})")

        option("--systems", whole_number(2, 50), 6, "systems in the study")
        option("--melodies", whole_number(2, 2000), 100, "melodies in the pool")
        parser.add_argument(
            "--songs", type=whole_number(2, 2000), help="songs that they come from (as many)"
        )
        option("--criteria", whole_number(1, 20), 3, "criteria on which listeners choose")
        option("--trials", whole_number(1, 100), 3, "trials for each participant")
        option("--preference", number(0.01, 0.99), 0.6, "how often the better system truly wins")
        option("--power", number(0.1, 0.999), 0.8, "the wanted chance of finding that")
        option("--spread", number(0, 3), 0.3, "SD of strength among songs and among tastes")
        parser.add_argument("--json", action="store_true", help="print one JSON document")

    def handle(self, **options: Any) -> None:
        from analysis.stats.planning import Intention
        from analysis.study_plan import describe, plan

        options["songs"] = options["songs"] or options["melodies"]
        intention = Intention(**{field.name: options[field.name] for field in fields(Intention)})
        planned = plan(intention, options["power"])
        if options["json"]:
            self.print_json(planned)
        else:
            self.stdout.write(describe(planned))
