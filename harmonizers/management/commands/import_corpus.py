from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from harmonizers.management.base import ChordjuryCommand


class Command(ChordjuryCommand):
    help = "Make a corpus from MusicXML, ABC, MIDI, HLSD or Hooktheory files, or a named source."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "name",
            help="the corpus's name; alone, one of: "
            "chorales, hooktheory, pop909, nottingham, openewld",
        )
        parser.add_argument("paths", nargs="*", type=Path, metavar="PATH", help="files or folders")
        parser.add_argument(
            "--track", metavar="NAME", help="the melody's track, part or voice, by name or number"
        )
        parser.add_argument(
            "--believe-keys",
            action="store_true",
            help="keep the key that each file states, even where the music suggests another",
        )
        parser.add_argument("--json", action="store_true", help="print the report as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        from harmonizers.corpus.import_corpus import import_corpus

        report = import_corpus(
            options["name"],
            options["paths"],
            track=options["track"],
            believe_keys=options["believe_keys"],
        )
        if options["json"]:
            self.print_json(report.as_json())
        else:
            self.stdout.write(report.as_text(options["name"]))
