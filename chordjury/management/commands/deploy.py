from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError

from chordjury.deploy.deployment import checks_of_new_site, deploy
from chordjury.deploy.ssh import Ssh, add_ssh_arguments
from chordjury.site_check import as_text
from harmonizers.management.base import ChordjuryCommand


class Command(ChordjuryCommand):
    help = "Set up or upgrade a Debian or Ubuntu server over ssh, and send it the named studies."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_ssh_arguments(parser)
        parser.add_argument("slugs", nargs="*", metavar="SLUG")
        parser.add_argument(
            "--domain", required=True, metavar="NAME", help="Serve under this domain name."
        )
        parser.add_argument("--yes", action="store_true", help="Do not ask for confirmation.")
        parser.add_argument(
            "--new-password",
            action="store_true",
            help="Print a link that resets the admin's password.",
        )
        # The argparse of Python 3.11 would refuse a slug that follows an option.
        parser.parse_args = parser.parse_intermixed_args  # type: ignore[method-assign]

    def handle(self, **options: Any) -> None:
        ssh = Ssh(options["server"], options["ssh_config"])
        site = deploy(
            ssh, options["domain"], options["slugs"], options["yes"], options["new_password"]
        )
        self.stdout.write("\n".join(site.lines))
        self.stdout.flush()
        checks = checks_of_new_site(site.address)
        self.stdout.write(as_text(checks))
        self.stdout.flush()
        if any(check.failed for check in checks):
            raise CommandError(
                "The site is deployed, but did not pass its checks. "
                f"Once that is mended, run: check_site {site.address}"
            )
