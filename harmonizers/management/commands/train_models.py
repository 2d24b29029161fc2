import json
from argparse import ArgumentParser
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from harmonizers.errors import InputError, suggestion
from harmonizers.management.base import ChordjuryCommand, whole_number
from harmonizers.names import HUMAN, PAPER_MODELS


class Command(ChordjuryCommand):
    help = "Train models on a corpus, and store them with their chords for its test melodies."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("corpus", metavar="CORPUS")
        parser.add_argument(
            "--models",
            metavar="A,B",
            default="",
            help=f"from {', '.join(PAPER_MODELS)} (the default five), crf, "
            "or your own package.module:Class",
        )
        parser.add_argument("--seed", metavar="N", type=whole_number(0), default=0)
        parser.add_argument(
            "--set",
            metavar="MODEL.SETTING=VALUE",
            action="append",
            default=[],
            help="change a setting, as in genetic.generations=20; may be repeated",
        )
        parser.add_argument(
            "--dialect", metavar="D", help="how your own model spells chords, as for import_chords"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        from harmonizers.corpus.store import load_corpus
        from harmonizers.systems import train_models

        names = options["models"].replace(",", " ").split() or PAPER_MODELS
        if HUMAN in names:
            raise InputError(f"'{HUMAN}' is the corpus's own chords. Leave it out of --models.")
        settings = parse_settings(options["set"], names)
        corpus = load_corpus(options["corpus"])
        train_models(corpus, names, options["seed"], settings=settings, dialect=options["dialect"])
        self.stdout.write(f"Trained {', '.join(names)}. Next: evaluate_models {corpus.name}")


def parse_settings(
    assignments: Sequence[str], names: Sequence[str]
) -> dict[str, dict[str, object]]:
    """Values are read as JSON where they can be. With one model, its name may be left out."""
    settings: dict[str, dict[str, object]] = {name: {} for name in names}
    for assignment in assignments:
        target, equals, value = assignment.partition("=")
        name, _, setting = target.strip().rpartition(".")
        if not equals or not (name or len(names) == 1):
            raise InputError(f"--set {assignment}: write it like genetic.generations=20.")
        if name and name not in names:
            raise InputError(
                f"--set {assignment}: '{name}' is not being trained. {suggestion(name, names)}"
            )
        with suppress(ValueError):
            value = json.loads(value)
        settings[name or names[0]][setting] = value
    return settings
