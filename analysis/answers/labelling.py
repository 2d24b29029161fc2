"""Which labels a criterion offers, and which is right for each system."""

import pandas as pd

from analysis.answers.protocols import criterion_named
from survey.studyfile.criteria import ORIGIN, PERSON
from survey.studyfile.schema import Protocol


def labels_and_right(rows: pd.DataFrame, protocol: Protocol) -> tuple[list[str], dict[str, str]]:
    """From one criterion's rows. Of two labels, the human system's comes first."""
    criterion = criterion_named(rows["criterion"].iat[0], protocol)
    systems, right = list(rows["system"].array.categories), criterion.right
    if not right and "right_label" in rows:
        stated = rows.loc[rows["right_label"] != "", ["system", "right_label"]].drop_duplicates()
        right = dict(zip(stated["system"], stated["right_label"], strict=True))

    found = {*rows["label"].unique(), *right.values()} - {"", *criterion.labels}
    offered = criterion.labels or (ORIGIN.labels if found <= set(ORIGIN.labels) else ())
    names = [*offered, *sorted(found - set(offered), key=str.casefold)]
    right = right or _evidently_right(names, systems, protocol.human)
    if len(names) == 2:
        names.sort(key=lambda name: name != right.get(protocol.human or ""))
    return names, {system: right[system] for system in systems if system in right}


def _evidently_right(names: list[str], systems: list[str], human: str | None) -> dict[str, str]:
    """Where the labels say person or not, or are the systems' own names."""
    by_spelling = {name.casefold(): name for name in names}
    if len(names) == 2 and human in systems:
        for word in by_spelling.keys() & {PERSON, "human", human.casefold()}:
            (other,) = set(names) - {by_spelling[word]}
            return {system: by_spelling[word] if system == human else other for system in systems}
    if all(system.casefold() in by_spelling for system in systems):
        return {system: by_spelling[system.casefold()] for system in systems}
    return {}
