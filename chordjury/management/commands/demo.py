from argparse import ArgumentParser
from typing import Any

from django.core.management import call_command

from chordjury import addresses, demo
from harmonizers.management.base import ChordjuryCommand, whole_number


class Command(ChordjuryCommand):
    help = "Set up the paper's study and an admin account, then serve them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--corpus",
            metavar="NAME",
            help="Use this corpus or named source instead of the chorales.",
        )
        parser.add_argument(
            "--port",
            type=whole_number(1, 65535),
            default=8000,
            metavar="N",
            help="Serve on this port (default: 8000).",
        )
        parser.add_argument("--no-serve", action="store_true", help="Stop after setting up.")

    def handle(self, **options: Any) -> None:
        demo.ensure_study(options["corpus"])
        demo.ensure_admin(self._show)
        if options["no_serve"]:
            links = addresses.announcement(addresses.LOOPBACK, options["port"])
            self._show(f"Ready. Once `serve` is running:\n{links}")
        else:
            call_command("serve", port=options["port"], stdout=self.stdout)

    def _show(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()
