from argparse import ArgumentParser
from typing import Any

from harmonizers.errors import InputError
from harmonizers.management.base import ChordjuryCommand, whole_number
from harmonizers.management.model_settings import parse_settings
from harmonizers.names import FULL_CHORD_MODELS, HUMAN, PAPER_MODELS


class Command(ChordjuryCommand):
    help = "Train models on a corpus, and harmonize its test melodies with them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("corpus", metavar="CORPUS", help="Name an imported corpus.")
        parser.add_argument(
            "--models",
            metavar="A,B",
            default="",
            help=f"Choose from {', '.join(PAPER_MODELS)} (the default five), crf, "
            f"{', '.join(FULL_CHORD_MODELS)} or your own `package.module:Class`. "
            "The model stharm is reduced unless you set `stharm.size=published`.",
        )
        parser.add_argument(
            "--seed", metavar="N", type=whole_number(0), help="Use this random seed (default: 0)."
        )
        parser.add_argument(
            "--set",
            metavar="MODEL.SETTING=VALUE",
            action="append",
            default=[],
            help="Change a setting, as in `genetic.generations=20`. May be repeated.",
        )
        parser.add_argument(
            "--dialect", metavar="NAME", help="Read your own model's chord names in this spelling."
        )
        parser.add_argument(
            "--without",
            metavar="SOURCE",
            action="append",
            default=[],
            help="Leave out songs whose tunes occur in these files. May be repeated.",
        )
        parser.add_argument(
            "--decode-only", action="store_true", help="Apply new settings without training again."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        from harmonizers.corpus.store import load_corpus
        from harmonizers.systems import decode_again, train_models

        names = options["models"].replace(",", " ").split() or PAPER_MODELS
        if HUMAN in names:
            raise InputError(f"'{HUMAN}' is the corpus's own chords. Leave it out of --models.")
        settings = parse_settings(options["set"], names)
        corpus = load_corpus(options["corpus"])
        seed, dialect, without = options["seed"], options["dialect"], options["without"]
        if not options["decode_only"]:
            train_models(
                corpus, names, seed or 0, settings=settings, dialect=dialect, without=without
            )
        elif seed is not None or dialect or without or not options["models"]:
            raise InputError(
                "--decode-only needs --models. It keeps their --seed, --dialect and --without."
            )
        else:
            for name in names:
                decode_again(corpus, name, settings[name])
        done = "Stored new chords of" if options["decode_only"] else "Trained"
        self.stdout.write(f"{done} {', '.join(names)}. Next: evaluate_models {corpus.name}")
