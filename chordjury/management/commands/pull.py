from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from chordjury.deploy.pull import pull
from chordjury.deploy.ssh import Ssh, add_ssh_arguments
from harmonizers.errors import shell_word
from harmonizers.management.base import ChordjuryCommand


class Command(ChordjuryCommand):
    help = "Fetch a backup from a deployed server into a new folder."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_ssh_arguments(parser)
        parser.add_argument("folder", type=Path, metavar="DIR")

    def handle(self, **options: Any) -> None:
        pull(Ssh(options["server"], options["ssh_config"]), options["folder"])
        self.stdout.write(
            f"Fetched the server's data into {options['folder']}. It holds participants' answers "
            "and IDs, and no later erasure reaches it.\nTo analyse it, set CHORDJURY_HOME to "
            f"{shell_word(options['folder'].resolve())} and run: run_study_analysis SLUG"
        )
