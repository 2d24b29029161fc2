from argparse import ArgumentParser
from typing import Any, TextIO, cast

from chordjury import addresses, server
from chordjury.container.startup import prepare_container
from chordjury.share import services, session
from harmonizers.errors import InputError
from harmonizers.management.base import ChordjuryCommand, whole_number


class Command(ChordjuryCommand):
    help = "Serve the studies and the admin."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--host",
            default=addresses.LOOPBACK,
            help="Listen on this address; 0.0.0.0 admits other devices (default: 127.0.0.1).",
        )
        parser.add_argument(
            "--port",
            type=whole_number(1, 65535),
            metavar="N",
            help="Serve on this port (default: PORT, or 8000).",
        )
        parser.add_argument(
            "--workers",
            type=whole_number(1, 256),
            default=server.default_workers(),
            metavar="N",
            help="Start this many processes (default: one per core, from 2 to 8).",
        )
        parser.add_argument(
            "--share",
            nargs="?",
            const=True,
            choices=services.SERVICES,
            help="Get a public link through a tunnel.",
        )
        parser.add_argument(
            "--share-admin",
            action="store_true",
            help="Make the admin reachable through that link too.",
        )

    def handle(self, **options: Any) -> None:
        prepare_container()
        port = options["port"] or server.default_port()
        if options["share"]:
            self._share(port, options)
            return
        if options["share_admin"]:
            raise InputError("--share-admin needs --share.")
        with server.reserved(options["host"], port) as address:
            self.stdout.write(addresses.announcement(options["host"], port))
            self.stdout.flush()
            addresses.note_missing_account()
            server.serve(address, port, options["workers"])

    def _share(self, port: int, options: dict[str, Any]) -> None:
        if options["host"] != addresses.LOOPBACK:
            raise InputError("Leave out --host: with --share, other devices use the public link.")
        tunnel = services.find(None if options["share"] is True else options["share"])
        self.stdout.ending = ""
        output = cast(TextIO, self.stdout)
        session.share(tunnel, port, options["workers"], options["share_admin"], output)
