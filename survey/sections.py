"""What the sections of a study file are built from: a base class, kinds of value and checks."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from harmonizers.errors import suggestion

Name = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$", max_length=40)]
Line = Annotated[str, Field(max_length=300)]
Label = Annotated[str, Field(min_length=1, max_length=300)]
Markdown = Annotated[str, Field(max_length=50_000)]


def refuse_repeats(names: Iterable[str], kind: str) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise ValueError(f"{kind} '{name}' is listed {times} times")


def require(names: Iterable[str], known: Iterable[str], kind: str) -> None:
    known = list(known)
    for name in names:
        if name not in known:
            raise ValueError(f"'{name}' is not a {kind}. {suggestion(name, known)}")


def stored_if_set(default: Any, **limits: Any) -> Any:
    """A key that is new since 1.1.0. A file without it gives what that release stored."""
    return Field(default=default, exclude_if=lambda value: value == default, **limits)


class Section(BaseModel):
    """A part of the study file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
