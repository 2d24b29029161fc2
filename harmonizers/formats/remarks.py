"""Wording what a reader guessed, chose or passed over."""

from collections.abc import Iterable

SHOWN, LONGEST = 6, 30


def listed(names: Iterable[str]) -> str:
    """The first few, each once."""
    unique = list(dict.fromkeys(names))
    more = f" and {len(unique) - SHOWN:,} more" if len(unique) > SHOWN else ""
    return ", ".join(unique[:SHOWN]) + more


def quoted(text: str) -> str:
    return f"'{text[:LONGEST]}{'...' if len(text) > LONGEST else ''}'"


def passed_over(what: str, texts: Iterable[str]) -> list[str]:
    """One remark, or none if there is no text."""
    shown = listed(map(quoted, texts))
    return [f"{what} is passed over: {shown}"] if shown else []
