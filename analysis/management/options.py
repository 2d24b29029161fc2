"""The argparse types of the analysis commands."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from contextlib import suppress

from analysis.answers import cells
from analysis.answers.table_options import Condition
from harmonizers.io.spreadsheets import plain_name


def number(least: float, most: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        with suppress(ValueError):
            if least <= float(text) <= most:
                return float(text)
        raise ArgumentTypeError(f"'{text}' is not a number from {least} to {most}")

    return parse


def column(text: str) -> tuple[str, str]:
    ours, sign, theirs = text.partition("=")
    if not (sign and ours.strip()):
        raise ArgumentTypeError(f"'{text}' is not OURS=THEIRS, such as participant=listener")
    return plain_name(ours), theirs.strip()


def key_and_name(text: str) -> tuple[str, str]:
    key, sign, name = text.partition("=")
    if not (sign and key.strip()):
        raise ArgumentTypeError(f"'{text}' is not KEY=NAME, such as valid=Human")
    return key.strip(), name


def add_name_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--name",
        type=key_and_name,
        action="append",
        default=[],
        metavar="KEY=NAME",
        help="Print a system under this name, as in `valid=Human`. May be repeated.",
    )


def condition(text: str) -> Condition:
    name, sign, value = text.partition("=")
    if not (sign and name.strip("! ")):
        raise ArgumentTypeError(f"'{text}' is not COLUMN=VALUE, such as block=main")
    return Condition(name.removesuffix("!").strip(), value.strip(), not name.endswith("!"))


def word_and_value(text: str) -> tuple[str, str]:
    word, sign, value = text.rpartition("=")
    if not (sign and word.strip()):
        raise ArgumentTypeError(f"'{text}' is not WORD=VALUE, such as Good=4")
    return word.strip(), value.strip()


def winner_words(text: str) -> list[str]:
    words = [word.strip() for word in text.split(",")]
    if len(words) not in (2, 3) or len(set(map(str.casefold, words)) - {""}) < len(words):
        raise ArgumentTypeError(f"'{text}' is not 2 or 3 different words, such as left,right,same")
    return words


def scale(text: str) -> tuple[str, range]:
    """The criterion, or "" for all, and its points."""
    criterion, _, ends = text.rpartition("=")
    low, _, high = ends.replace(" ", "").partition(",")
    try:
        return plain_name(criterion), cells.scale(low, high)
    except ValueError as error:
        raise ArgumentTypeError(f"'{text}' is no scale. {error}") from None
