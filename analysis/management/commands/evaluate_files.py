from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from analysis.management.options import add_name_option
from harmonizers.io.progress import note
from harmonizers.management.base import ChordjuryCommand


class Command(ChordjuryCommand):
    help = "Score the chords in a folder, zip, pattern or table of files."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("source", metavar="SOURCE")
        add("--human", metavar="SYSTEM", help="Treat this system as the human one.")
        add("--melody", metavar="SYSTEM", help="Take the melody from this system's files.")
        add(
            "--factors",
            nargs="+",
            default=[],
            metavar="COLUMN",
            help="Treat these columns of a table as factors.",
        )
        add_name_option(parser)
        add(
            "--out",
            type=Path,
            metavar="DIR",
            help="Write tables, a figure and a page to this folder.",
        )
        add("--json", action="store_true", help="Print the result as JSON.")

    def handle(self, **options: Any) -> None:
        from analysis.objective.written.of_files import evaluate_files
        from analysis.report.printed_names import evaluation_as_printed
        from analysis.report.terminal import evaluation_as_text
        from harmonizers.io.text import printable

        source = options["source"]
        human, melody, factors = options["human"], options["melody"], options["factors"]
        names = dict(options["name"])
        found = evaluate_files(source, human, melody, may_spawn=True, factors=factors, names=names)
        note(printable(f"Layout: {found.layout}"))
        if options["json"]:
            self.print_json(found.evaluation)
        else:
            self.stdout.write(evaluation_as_text(evaluation_as_printed(found.evaluation)))
        if options["out"]:
            from analysis.report.evaluation_files import write_evaluation

            title = "Objective metrics"  # the folder's name may be the user's own
            page = write_evaluation(*found[:3], title, options["out"])
            note(f"Wrote {page}")
