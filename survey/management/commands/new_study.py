from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from harmonizers.errors import shell_word
from harmonizers.io.text import printable
from harmonizers.management.base import ChordjuryCommand
from survey.tasks import DEFAULT_TASK, TASKS


class Command(ChordjuryCommand):
    help = "Write a study file for a folder, zip, pattern or table of your systems' outputs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", metavar="SOURCE")
        parser.add_argument(
            "--task",
            choices=TASKS,
            default=DEFAULT_TASK,
            help=f"Give listeners this task (default: {DEFAULT_TASK}).",
        )
        parser.add_argument(
            "--out",
            type=Path,
            metavar="FILE.toml",
            help="Write to this file (default: named after SOURCE).",
        )
        parser.add_argument(
            "--table",
            action="store_true",
            help="Also write a table of the files, for you to correct.",
        )
        parser.add_argument(
            "--factors",
            nargs="+",
            default=[],
            metavar="COLUMN",
            help="Treat these columns of a table as factors.",
        )

    def handle(self, **options: Any) -> None:
        from survey.stimuli.new_study import start_study

        source, task, out = options["source"], options["task"], options["out"]
        draft = start_study(source, task, out, options["table"], self._show, options["factors"])
        self._show(f"\nWrote {draft.path}: {draft.summary}.")
        self._show(f"Read it, and then run: create_study {shell_word(draft.path)} --open")

    def _show(self, text: str) -> None:
        self.stdout.write("\n".join(map(printable, text.split("\n"))) + "\n")
