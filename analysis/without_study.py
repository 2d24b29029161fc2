"""The analysis of a table by itself, which needs neither Django's settings nor a database."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from analysis.answers import cells
from analysis.answers.defaults import PAPER_PROTOCOL
from analysis.answers.reader import read_judgements
from analysis.answers.table_source import EVERY_CRITERION, TableOptions
from analysis.json_values import as_json
from analysis.result_types import Results
from analysis.results import analyse
from harmonizers.errors import InputError, suggestion
from harmonizers.io.spreadsheets import HeldTable, plain_name
from survey.studyfile.schema import Protocol

WITHOUT_A_STUDY = "The answers come without a study, so there is no objective table."


def analyse_table(
    table: pd.DataFrame | str | Path,
    human: str | None,
    columns: Mapping[str, str],
    winner: Sequence[str],
    scale: tuple[int, int] | None,
    split: Sequence[str],
    min_seconds: float | None,
) -> Results:
    """The arguments are those of `chordjury.analyse`."""
    try:
        scales = {EVERY_CRITERION: cells.scale(*map(str, scale))} if scale else {}
    except (TypeError, ValueError) as error:
        raise InputError(f"scale is {scale!r}. Give the lowest and highest rating.") from error
    if winner and (isinstance(winner, str) or len(winner) not in (2, 3)):
        raise InputError(f"winner is {winner!r}. Give 2 or 3 words, such as ('left', 'right').")
    split = [split] if isinstance(split, str) else split
    ours = {plain_name(name): theirs for name, theirs in columns.items()}
    options = TableOptions(ours, [str(word) for word in winner], scales, split)
    judgements = read_judgements(_source(table), options=options)
    protocol = adjusted(PAPER_PROTOCOL, judgements, human, None, min_seconds)
    results = analyse(judgements, protocol, split_by=split)
    results["notes"].append(WITHOUT_A_STUDY)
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
    spelling = {system.casefold(): system for system in systems}
    if human and human.casefold() not in spelling:
        raise InputError(
            f"--human: there are no answers on '{human}'. {suggestion(human, systems)}"
        )
    given = {
        "equivalence_margin": margin,
        "human": human and spelling[human.casefold()],
        "min_seconds": min_seconds,
    }
    return protocol.model_copy(update={key: new for key, new in given.items() if new is not None})


def _source(table: object) -> Path | HeldTable:
    if isinstance(table, str | Path):
        return Path(table).expanduser()
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"The table is a {type(table).__name__}. Give a DataFrame or a file.")
    frame = table.reset_index(drop=not any(table.index.names))
    values = frame.astype(object).where(frame.notna(), None)
    return HeldTable([list(frame.columns), *values.to_numpy().tolist()])
