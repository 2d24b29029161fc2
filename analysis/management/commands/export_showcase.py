from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from analysis.showcase.options import USUAL_EXAMPLES, ShowcaseOptions
from harmonizers.io.progress import note
from harmonizers.management.base import ChordjuryCommand, whole_number
from survey.models import Study
from survey.recruiting import hint_at_other_cohort


class Command(ChordjuryCommand):
    help = (
        "Write a page of examples as a static site: the study's clips with their chords and "
        "scores, and its main result."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("slug", help="the study")
        add(
            "--out",
            type=Path,
            metavar="DIR",
            help="the site's folder (SLUG-showcase); your own files in it are left alone",
        )
        choose = parser.add_mutually_exclusive_group().add_argument
        choose(
            "--examples",
            type=whole_number(1),
            metavar="N",
            help=f"how many melodies to draw at random, with the study's seed ({USUAL_EXAMPLES})",
        )
        choose("--all", action="store_true", help="show every melody and every sample")
        choose(
            "--melody",
            action="extend",
            nargs="+",
            metavar="NAME",
            help="show these melodies; the page then says that the authors chose them",
        )
        add("--title", default="", metavar="TEXT", help="the page's heading (the study's title)")
        add(
            "--credit",
            default="",
            metavar="TEXT",
            help="a sentence on who made your music or SoundFont, and under which licence",
        )
        add("--simulated", action="store_true", help="show the simulated result, marked as such")
        add(
            "--anonymous",
            action="store_true",
            help="for blind review: leave out the contact and the ethics details",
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
