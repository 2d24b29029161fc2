from argparse import ArgumentParser
from dataclasses import fields
from pathlib import Path
from typing import Any

from analysis.management.options import number
from analysis.plan_defaults import USUAL_POWER, USUAL_PREFERENCE, USUAL_SIZE, USUAL_SPREAD
from harmonizers.management.base import ChordjuryCommand, whole_number
from survey.tasks import DEFAULT_TASK, TASKS

NO_EFFECT = "This describes the design, but does not change the plan."


class Command(ChordjuryCommand):
    help = "Work out how many participants it takes to show that one system is ahead of another."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument

        def count(name: str, least: int, most: int, text: str) -> None:
            add(name, type=whole_number(least, most), metavar="N", help=text)

        def amount(name: str, least: float, most: float, text: str, **keys: Any) -> None:
            add(name, type=number(least, most), metavar="X", help=text, **keys)

        systems, melodies, trials = (USUAL_SIZE[key] for key in ("systems", "melodies", "trials"))
        add("file", nargs="?", type=Path, metavar="FILE.toml", help="Plan for this study file.")
        add("--task", choices=TASKS, help=f"Plan for this task (default: {DEFAULT_TASK}).")
        count("--systems", 2, 50, f"Compare this many systems (default: {systems}).")
        count("--versions", 1, 50, "Judge this many clips per trial (default: the most possible).")
        count("--melodies", 2, 2000, f"Use this many melodies (default: {melodies}).")
        count("--songs", 2, 2000, "Draw them from this many songs (default: one each).")
        count("--trials", 1, 100, f"Give each participant this many trials (default: {trials}).")
        add("--against", action="store_true", default=None, help="Put one system in every trial.")
        amount(
            "--shares",
            0.001,
            0.999,
            "Give one or both compared systems this share of single-clip trials.",
            nargs="+",
        )
        count("--levels", 1, 2000, "Play each melody at this many combinations of factor levels.")
        count("--criteria", 1, 20, NO_EFFECT)
        count("--samples", 1, 2000, NO_EFFECT)
        count("--optional-trials", 0, 99, NO_EFFECT)
        amount(
            "--preference",
            0.01,
            0.99,
            f"Assume that the better system wins this often (default: {USUAL_PREFERENCE}).",
        )
        amount("--ties", 0, 0.95, "Assume this share of ties (default: 0).")
        amount("--difference", 0.001, 100, "Assume this difference in rating points instead.")
        amount(
            "--sd",
            0.01,
            100,
            "Assume this standard deviation of a listener's ratings (default: 1).",
        )
        amount(
            "--power",
            0.1,
            0.999,
            f"Aim for this statistical power (default: {USUAL_POWER}).",
            default=USUAL_POWER,
        )
        amount(
            "--spread",
            0,
            3,
            "Assume this standard deviation, in log odds, among songs and among listeners "
            f"(default: {USUAL_SPREAD}).",
            default=USUAL_SPREAD,
        )
        add(
            "--json",
            action="store_true",
            help="Print JSON with `participants`, `participants_if_planned` and `power_curve`.",
        )

    def handle(self, **options: Any) -> None:
        from analysis.stats.planning import PlannedDesign
        from analysis.study_plan import describe, design_from, plan

        given = {field.name: options[field.name] for field in fields(PlannedDesign)}
        design = design_from(given, options["file"])
        planned = plan(design, options["power"])
        if options["json"]:
            self.print_json(planned)
        else:
            self.stdout.write(describe(planned))
