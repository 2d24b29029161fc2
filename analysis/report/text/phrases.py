"""Small pieces of English that the notes, findings and methods share."""

from collections.abc import Iterable


def listing(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def from_to(least: object, most: object) -> str:
    return f"{least}" if least == most else f"{least} to {most}"


def pool_size(melodies: int, songs: int | None) -> str:
    size = counted(melodies, "melody", "melodies")
    return size if songs in (None, melodies) else f"{size} from {counted(songs or 0, 'song')}"
