from argparse import ArgumentParser
from dataclasses import asdict
from typing import Any

from django.core.management.base import CommandError

from chordjury.site_check import as_text, check_site
from harmonizers.management.base import ChordjuryCommand, whole_number


class Command(ChordjuryCommand):
    help = "Check that listeners can get through at a site's address or a study's link."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("url", metavar="URL")
        parser.add_argument(
            "--http-port",
            type=whole_number(1, 65535),
            metavar="N",
            help="Look for plain HTTP on this port (default: 80).",
        )
        parser.add_argument(
            "--json",
            action="store_true",
            help="Print `{version, checks: [{name, passed, checked, detail, remedy}]}`.",
        )

    def handle(self, **options: Any) -> None:
        checks = check_site(options["url"], options["http_port"])
        if options["json"]:
            self.print_json({"version": 1, "checks": [asdict(check) for check in checks]})
        else:
            self.stdout.write(as_text(checks))
        self.stdout.flush()
        if failed := [check.name for check in checks if check.failed]:
            raise CommandError(f"These checks failed: {', '.join(failed)}.")
