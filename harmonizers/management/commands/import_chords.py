from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from harmonizers.chord_import.chord_tokens import DIALECT_HINTS
from harmonizers.management.base import ChordjuryCommand


class Command(ChordjuryCommand):
    help = "Add your own chords for a corpus's test melodies, under the name SYSTEM."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("corpus", metavar="CORPUS", help="Name an imported corpus.")
        parser.add_argument("system", metavar="SYSTEM")
        parser.add_argument(
            "file",
            metavar="PATH",
            type=Path,
            help="Read a folder of scores or MIDI files named by melody, or a CSV or JSON file.",
        )
        parser.add_argument(
            "--dialect",
            metavar="NAME",
            help=f"Read chord names in this spelling: {', '.join(DIALECT_HINTS)}.",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        from harmonizers.corpus.store import load_corpus
        from harmonizers.import_chords import import_chords

        corpus = load_corpus(options["corpus"])
        count = import_chords(corpus, options["system"], options["file"], options["dialect"])
        self.stdout.write(
            f"Stored {options['system']}, with chords for {count:,} test melodies. "
            f"Next: evaluate_models {corpus.name}"
        )
