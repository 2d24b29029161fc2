from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from harmonizers.corpus.store import Corpus, load_corpus
from harmonizers.errors import InputError
from harmonizers.io.progress import note
from harmonizers.management.base import ChordjuryCommand


class Command(ChordjuryCommand):
    help = "Print the objective metrics of every system on a corpus's test melodies."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("corpus", metavar="CORPUS", help="Name an imported corpus.")
        add(
            "--as-written",
            action="store_true",
            help="Score full chords instead of the paper's half-bar triads.",
        )
        add(
            "--out",
            type=Path,
            metavar="DIR",
            help="With `--as-written`, write tables, a figure and a page there.",
        )
        add(
            "--json",
            action="store_true",
            help="Print JSON, by default `{SYSTEM: {accuracy, function_accuracy, che, cc, ctd, "
            "ctnctr, pcs, mctd}}`.",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        from harmonizers.systems import missing_systems_notes

        if options["out"] and not options["as_written"]:
            raise InputError("--out is for the metrics as written. Add --as-written.")
        corpus = load_corpus(options["corpus"])
        if options["as_written"]:
            self._print_as_written(corpus, options["json"], options["out"])
        else:
            self._print_papers_table(corpus, options["json"])
        for message in missing_systems_notes(corpus):
            note(message)

    def _print_as_written(self, corpus: Corpus, wants_json: bool, out: Path | None) -> None:
        from analysis.objective.written.of_corpus import evaluate_corpus
        from analysis.report.terminal import evaluation_as_text

        evaluation, entries = evaluate_corpus(corpus)
        if wants_json:
            self.print_json(evaluation)
        else:
            self.stdout.write(evaluation_as_text(evaluation))
        if out:
            from analysis.report.evaluation_files import write_evaluation

            note(f"Wrote {write_evaluation(evaluation, entries, {}, corpus.name, out)}")

    def _print_papers_table(self, corpus: Corpus, wants_json: bool) -> None:
        from rich.console import Console

        from analysis.json_values import as_json
        from analysis.objective.table import objective_table, terminal_table
        from harmonizers.systems import reduced_models_notes, system_names

        table = objective_table(corpus)
        if wants_json:
            self.print_json(as_json(table))
        else:
            console = Console(width=200)  # a name or a figure is never cut to fit
            with console.capture() as captured:
                console.print(terminal_table(table))
            self.stdout.write(f"{corpus.name}: {len(corpus.test):,} test melodies\n\n")
            self.stdout.write(captured.get())
            note(
                "These are the paper's metrics, on half-bar triads. --as-written scores all tones."
            )
        for message in reduced_models_notes(corpus, system_names(corpus)):
            note(message)
