import gc
import os
import re
from argparse import ArgumentParser
from dataclasses import fields
from pathlib import Path
from typing import Any

from analysis.management.options import (
    add_name_option,
    column,
    condition,
    number,
    scale,
    winner_words,
    word_and_value,
)
from harmonizers.io.progress import note
from harmonizers.management.base import ChordjuryCommand


class Command(ChordjuryCommand):
    help = "Analyse the answers, print the main tables and write the report."

    def add_arguments(self, parser: ArgumentParser) -> None:
        # Before Python 3.14, argparse takes the value in `--scale -2,2` for an option.
        parser._negative_number_matcher = re.compile(r"-\.?\d")
        add = parser.add_argument
        add(
            "slug",
            nargs="*",
            default=[],
            metavar="SLUG",
            help="Name the study, or several to join.",
        )
        add(
            "--responses",
            type=Path,
            action="extend",
            nargs="+",
            metavar="FILE",
            help="Read the answers from CSV, xlsx or JSON files, or a folder.",
        )
        add(
            "--archive",
            type=Path,
            metavar="PATH",
            help="Repeat the report of an archive, given as its zip or its unpacked folder.",
        )
        add("--simulated", action="store_true", help="Use the simulated participants.")
        add(
            "--out",
            type=Path,
            metavar="DIR",
            help="Write to this folder (default: `reports/` in the data folder).",
        )
        add(
            "--margin",
            type=number(0.001, 0.499),
            metavar="P",
            help="Set the equivalence margin for win probabilities (default: the study's, or 0.1).",
        )
        add(
            "--rating-margin",
            type=number(0.01, 100),
            metavar="POINTS",
            help="Set the equivalence margin for ratings (default: an eighth of the scale).",
        )
        add(
            "--split",
            action="append",
            default=[],
            metavar="NAME",
            help="Divide the results by this question, scale, factor or column. May be repeated.",
        )
        add(
            "--without-melody",
            action="extend",
            nargs="+",
            default=[],
            metavar="NAME",
            help="Leave out these melodies.",
        )
        add(
            "--only",
            type=condition,
            action="append",
            default=[],
            metavar="TRAIT=VALUE",
            help="Analyse one group of listeners, such as `'age>=30'`. May be repeated.",
        )
        add("--human", metavar="SYSTEM", help="Treat this system as the human one.")
        add_name_option(parser)
        add(
            "--min-seconds",
            type=number(0, 100_000),
            metavar="S",
            help="Leave out faster participants (default: the study's limit, or 180).",
        )
        add(
            "--mixed-model",
            action="store_true",
            help="Also fit a mixed model of the ratings, which is slow.",
        )
        add("--no-report", action="store_true", help="Write only results.json.")
        add("--json", action="store_true", help="Print the result as JSON.")

        add = parser.add_argument_group("for tables from other tools").add_argument
        add(
            "--column",
            type=column,
            action="extend",
            nargs="+",
            default=[],
            metavar="OURS=THEIRS",
            help="Give the table's name for one of our columns.",
        )
        add(
            "--winner",
            type=winner_words,
            default=[],
            metavar="A,B[,TIE]",
            help="Give its words for the two sides and a tie.",
        )
        add(
            "--scale",
            type=scale,
            action="append",
            default=[],
            metavar="[CRITERION=]LOW,HIGH",
            help="Give its lowest and highest rating (default: 1,5). May be repeated.",
        )
        add(
            "--stack",
            default="",
            metavar="PATTERN",
            help='Turn columns with headings like `"{melody} [{system}]"` into rows.',
        )
        add(
            "--clips",
            default="",
            metavar="PATTERN",
            help='Read names from clip paths like `"{system}/{melody}.wav"`.',
        )
        add(
            "--where",
            type=condition,
            action="extend",
            nargs="+",
            default=[],
            metavar="COLUMN=VALUE",
            help="Keep only matching rows; `!=` leaves them out.",
        )
        add(
            "--words",
            type=word_and_value,
            action="extend",
            nargs="+",
            default=[],
            metavar="WORD=VALUE",
            help="Give the number for a worded rating, or nothing to skip it.",
        )

    def handle(self, **options: Any) -> None:
        # Before NumPy loads. The matrices are small, and its threads would only wait on ours.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # At Python's own rate, looking for cycles among its many records takes a tenth of a run.
        usual = gc.get_threshold()
        gc.set_threshold(100_000)
        try:
            self._analyse(options)
        finally:
            gc.set_threshold(*usual)

    def _analyse(self, options: dict[str, Any]) -> None:
        from analysis.report.printed_names import as_printed
        from analysis.report.terminal import as_text
        from analysis.run import RunOptions, run_analysis

        request = RunOptions(**{field.name: options[field.name] for field in fields(RunOptions)})
        results, folder = run_analysis(request)
        if options["json"]:
            self.print_json(results)
        else:
            self.stdout.write(as_text(as_printed(results)))
        if not request.no_report:
            note(f"For your paper, start from {folder / 'paper' / 'example.tex'}")
        note(f"Wrote {folder / ('results.json' if request.no_report else 'report.html')}")
