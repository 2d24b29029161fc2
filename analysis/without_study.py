"""The analysis of a table by itself, which needs neither Django's settings nor a database."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.answers import cells
from analysis.answers.defaults import PAPER_PROTOCOL
from analysis.answers.reader import read_answers
from analysis.answers.selection import Selection, melodies_named, traits_in
from analysis.answers.table_options import EVERY_CRITERION, Condition, TableOptions
from analysis.json_values import as_json
from analysis.result_types import Results
from analysis.results import analyse
from harmonizers.errors import InputError, suggestion
from harmonizers.io.spreadsheets import HeldTable, plain_name
from harmonizers.printed_names import NO_NAMES, Names, given_names
from survey.studyfile.schema import Protocol, nameable

WITHOUT_A_STUDY = "The answers come without a study, so there is no objective table."


def table_options(
    columns: Mapping[str, str] | None,
    winner: Sequence[str],
    scale: tuple[int, int] | None,
    split: Sequence[str],
    stack: str | None,
    clips: str | None,
    where: Mapping[str, object] | None,
    words: Mapping[str, float | str | None] | None,
) -> TableOptions:
    """The arguments are those of `chordjury.analyse`."""
    try:
        scales = {EVERY_CRITERION: cells.scale(*map(str, scale))} if scale else {}
    except (TypeError, ValueError) as error:
        raise InputError(f"scale is {scale!r}. Give the lowest and highest rating.") from error
    if winner and (isinstance(winner, str) or len(winner) not in (2, 3)):
        raise InputError(f"winner is {winner!r}. Give 2 or 3 words, such as ('left', 'right').")
    for name, given in {"columns": columns, "words": words}.items():
        if given and not isinstance(given, Mapping):
            raise InputError(f"{name} is {given!r}. Give a dict.")
    return TableOptions(
        columns={plain_name(name): theirs for name, theirs in (columns or {}).items()},
        winner=[str(word) for word in winner],
        scales=scales,
        splits=_as_list(split),
        stack=stack or "",
        clips=clips or "",
        where=_conditions("where", where),
        words={str(word): _as_text(value) for word, value in (words or {}).items()},
    )


def analyse_table(
    tables: object,
    options: TableOptions,
    human: str | None,
    min_seconds: float | None,
    without_melody: Sequence[str] = (),
    only: Mapping[str, object] | None = None,
    names: Names | None = None,
) -> Results:
    sources = [_source(table) for table in _as_list(tables)]
    group = _conditions("only", only)
    options = replace(options, systems=[human] if human else [], traits=traits_in(group))
    judgements, how_read = read_answers(sources, options=options)
    protocol = adjusted(PAPER_PROTOCOL, judgements, human, None, min_seconds)
    protocol = with_names(protocol, judgements, names or NO_NAMES, is_of_a_study=False)
    selection = Selection(melodies_named(map(str, _as_list(without_melody)), judgements), group)
    results = analyse(judgements, protocol, split_by=options.splits, selection=selection)
    results["notes"] = [*how_read, *results["notes"], WITHOUT_A_STUDY]
    return as_json(results)


def adjusted(
    protocol: Protocol,
    judgements: pd.DataFrame,
    human: str | None,
    margin: float | None,
    min_seconds: float | None,
) -> Protocol:
    """With those of the options that are given."""
    systems = list(judgements["system"].cat.categories)
    spelling = {cells.folded(system): system for system in systems}
    if human and cells.folded(human) not in spelling:
        raise InputError(
            f"--human: there are no answers on '{human}'. {suggestion(human, systems)}"
        )
    given = {
        "equivalence_margin": margin,
        "human": human and spelling[cells.folded(human)],
        "min_seconds": min_seconds,
    }
    return protocol.model_copy(update={key: new for key, new in given.items() if new is not None})


def with_names(
    protocol: Protocol, judgements: pd.DataFrame, given: Names, is_of_a_study: bool
) -> Protocol:
    """A file of answers may have systems that its study lacks, so its names are checked again."""
    own = nameable(protocol.systems, protocol.references) if is_of_a_study else []
    names = given_names(given, [*own, *judgements["system"].cat.categories], protocol.names)
    return protocol.model_copy(update={"names": names})


def _conditions(name: str, given: Mapping[str, object] | None) -> list[Condition]:
    if given and not isinstance(given, Mapping):
        raise InputError(f"{name} is {given!r}. Give a dict.")
    return [
        Condition(column, _as_text(value))
        for column, wanted in (given or {}).items()
        for value in _as_list(wanted)
    ]


def _as_list(given: Any) -> list[Any]:
    is_one = isinstance(given, str | pd.DataFrame | Mapping) or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


def _as_text(value: object) -> str:
    return "" if value is None else str(value)


def _source(table: object) -> Path | HeldTable:
    if isinstance(table, str | PathLike):
        return Path(table).expanduser()
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"The table is a {type(table).__name__}. Give a DataFrame or a file.")
    frame = table.reset_index(drop=not any(table.index.names))
    values = frame.astype(object).where(frame.notna(), None)
    return HeldTable([list(frame.columns), *values.to_numpy().tolist()])
