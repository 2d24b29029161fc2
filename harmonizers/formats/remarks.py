"""Wording what a reader guessed, chose or passed over."""

from collections.abc import Iterable

from harmonizers.errors import listed

LONGEST = 30


def quoted(text: str) -> str:
    return f"'{text[:LONGEST]}{'...' if len(text) > LONGEST else ''}'"


def passed_over(what: str, texts: Iterable[str]) -> list[str]:
    """One remark, or none if there is no text."""
    shown = listed([quoted(text) for text in dict.fromkeys(texts)])
    return [f"{what} is passed over: {shown}"] if shown else []
