from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from harmonizers.management.base import ChordjuryCommand


class Command(ChordjuryCommand):
    help = "Make a corpus from MusicXML, ABC, MIDI, HLSD or Hooktheory files."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "name",
            metavar="NAME",
            help="Name the corpus. The sources chorales, hooktheory, pop909, nottingham and "
            "openewld need no PATH.",
        )
        parser.add_argument("paths", nargs="*", type=Path, metavar="PATH")
        parser.add_argument(
            "--track", metavar="NAME", help="Take the melody from this track, part or voice."
        )
        parser.add_argument(
            "--believe-keys",
            action="store_true",
            help="Keep each file's stated key, even if the music suggests another.",
        )
        parser.add_argument("--json", action="store_true", help="Print the result as JSON.")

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
