from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from analysis.showcase.options import USUAL_EXAMPLES, ShowcaseOptions
from harmonizers.io.progress import note
from harmonizers.management.base import ChordjuryCommand, whole_number
from survey.models import Study
from survey.recruiting import hint_at_other_cohort


class Command(ChordjuryCommand):
    help = "Write a static page of examples, with clips, chords, scores and the main result."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("slug", metavar="SLUG", help="Name the study by its slug.")
        add(
            "--out",
            type=Path,
            metavar="DIR",
            help="Write to this folder (default: SLUG-showcase). Your own files in it are kept.",
        )
        choose = parser.add_mutually_exclusive_group().add_argument
        choose(
            "--examples",
            type=whole_number(1),
            metavar="N",
            help=f"Draw this many melodies at random (default: {USUAL_EXAMPLES}).",
        )
        choose("--all", action="store_true", help="Show every melody and every sample.")
        choose(
            "--melody",
            action="extend",
            nargs="+",
            metavar="NAME",
            help="Show these melodies. The page says that you chose them.",
        )
        add("--title", default="", metavar="TEXT", help="Replace the study's title.")
        add(
            "--credit",
            default="",
            metavar="TEXT",
            help="Credit the authors and licence of your music or SoundFont.",
        )
        add("--simulated", action="store_true", help="Use the simulated participants.")
        add(
            "--anonymous",
            action="store_true",
            help="Leave out the contact and ethics details, for blind review.",
        )

    def handle(self, **options: Any) -> None:
        from analysis.showcase.export import export_showcase

        study, simulated = Study.named(options["slug"]), options["simulated"]
        wanted = ShowcaseOptions(
            examples=None if options["all"] else options["examples"] or USUAL_EXAMPLES,
            melodies=options["melody"] or (),
            title=options["title"],
            credit=options["credit"],
            simulated=simulated,
            anonymous=options["anonymous"],
        )
        folder = options["out"] or Path(wanted.folder_name(study))
        showcase = export_showcase(study, folder, wanted)
        self.stdout.write(f"Wrote {folder / 'index.html'}: {showcase.summary}")
        hint_at_other_cohort(study, simulated)
        for warning in showcase.warnings:
            note(f"Warning: {warning}")
