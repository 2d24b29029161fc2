from argparse import ArgumentParser
from typing import Any

from harmonizers.errors import InputError
from harmonizers.management.base import ChordjuryCommand
from survey.languages import catalogues
from survey.languages.codes import locale_of, normal_code
from survey.languages.extraction import write_catalogue


class Command(ChordjuryCommand):
    help = "Write or update a file for translating the participants' pages."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "languages", nargs="+", metavar="CODE", help="Name the language, such as `pt-br`."
        )
        parser.add_argument(
            "--shipped",
            action="store_true",
            help="Write to `survey/locale/`, to contribute the translation.",
        )

    def handle(self, **options: Any) -> None:
        folder = catalogues.OURS if options["shipped"] else catalogues.users_folder()
        for given in options["languages"]:
            code = normal_code(given)
            if not (code.replace("-", "").isalnum() and locale_of(code)):
                raise InputError(f"'{given}' is not a language's code, such as 'it' or 'pt-br'.")
            shipped = catalogues.shipped_for(code)
            ours = catalogues.po_file(catalogues.OURS, shipped) if shipped else None
            path = catalogues.po_file(folder, code)
            messages = [each for each in write_catalogue(path, code, ours) if each.id]
            left = sum(not catalogues.is_usable(each) for each in messages)
            self.stdout.write(f"{path}: {left} of {len(messages)} strings need a translation.")
