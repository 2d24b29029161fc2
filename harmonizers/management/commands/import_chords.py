from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from harmonizers.chord_import.chord_tokens import DIALECT_HINTS
from harmonizers.management.base import ChordjuryCommand


class Command(ChordjuryCommand):
    help = "Add chords that were made elsewhere for a corpus's test melodies, as a system."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("corpus", metavar="CORPUS")
        parser.add_argument("system", metavar="SYSTEM", help="a name for these chords")
        parser.add_argument(
            "file",
            metavar="PATH",
            type=Path,
            help="a folder of MIDI, MusicXML or ABC files named by melody, CSV with the columns "
            'melody and chords, or JSON like {"MELODY": ["C", "G7"]}',
        )
        parser.add_argument(
            "--dialect",
            metavar="D",
            help=f"how JSON or a table spells chords: {', '.join(DIALECT_HINTS)} "
            "(default: decided from the chords and the melodies)",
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
