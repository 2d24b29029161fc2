from argparse import ArgumentParser, BooleanOptionalAction
from pathlib import Path
from typing import Any

from harmonizers.corpus.store import SPLITS, load_corpus
from harmonizers.errors import counted
from harmonizers.management.base import ChordjuryCommand


class Command(ChordjuryCommand):
    help = "Write a corpus's melodies for a model that runs elsewhere."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("corpus", metavar="CORPUS", help="Name an imported corpus.")
        parser.add_argument(
            "--split", choices=SPLITS, default="test", help="Export this split (default: test)."
        )
        parser.add_argument(
            "--format",
            choices=("json", "midi", "musicxml"),
            default="json",
            help="Write this format (default: json).",
        )
        parser.add_argument(
            "--out", type=Path, required=True, metavar="DIR", help="Write to this folder."
        )
        parser.add_argument(
            "--chords",
            action=BooleanOptionalAction,
            help="Include the human chords (default: except in the test split).",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        from harmonizers.corpus.export import export_split

        corpus, split = load_corpus(options["corpus"]), options["split"]
        chords = split != "test" if options["chords"] is None else options["chords"]
        place = export_split(corpus, split, options["format"], options["out"], chords)
        self.stdout.write(
            f"Wrote {counted(len(corpus.splits[split]), 'melody', 'melodies')}, "
            f"{'with' if chords else 'without'} their chords, to {place}"
        )
