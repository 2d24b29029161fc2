from argparse import ArgumentParser
from typing import Any

from harmonizers.io.progress import note
from harmonizers.management.base import ChordjuryCommand


class Command(ChordjuryCommand):
    help = "Print the objective table of every system of a corpus, on its test split."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("corpus", metavar="CORPUS")
        parser.add_argument("--json", action="store_true", help="print the table as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        from rich.console import Console

        from analysis.json_values import as_json
        from analysis.objective.table import objective_table, terminal_table
        from harmonizers.corpus.store import load_corpus
        from harmonizers.systems import missing_systems_notes

        corpus = load_corpus(options["corpus"])
        table = objective_table(corpus)
        if options["json"]:
            self.print_json(as_json(table))
        else:
            console = Console(width=200)  # a name or a figure is never cut to fit
            with console.capture() as captured:
                console.print(terminal_table(table))
            self.stdout.write(f"{corpus.name}: {len(corpus.test):,} test melodies\n\n")
            self.stdout.write(captured.get())
        for message in missing_systems_notes(corpus):
            note(message)
