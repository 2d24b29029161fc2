"""Wording what a reader guessed, chose or passed over."""

from collections.abc import Iterable

from harmonizers.errors import listed

LONGEST = 30


class MelodyChoice(str):
    """A remark on how the melody was picked out, which does not hold where every voice is read."""


class PlayingRemark(str):
    """A remark on how a score sounds, which does not bear on its notes or chords."""


HIGHEST_NOTES = MelodyChoice("where melody notes sound together, the highest is taken")


def without_melody_choices(remarks: Iterable[str]) -> list[str]:
    return [remark for remark in remarks if not isinstance(remark, MelodyChoice)]


def quoted(text: str) -> str:
    return f"'{text[:LONGEST]}{'...' if len(text) > LONGEST else ''}'"


def passed_over(what: str, texts: Iterable[str]) -> list[str]:
    """One remark, or none if there is no text."""
    shown = listed([quoted(text) for text in dict.fromkeys(texts)])
    return [f"{what} is passed over: {shown}"] if shown else []
