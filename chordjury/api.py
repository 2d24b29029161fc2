"""The Python functions of docs/python.md. They need no settings or database, and write nothing.

Each imports what it needs when it is called, so that `import chordjury` is quick.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any, TypeAlias

from chordjury.own_packages import own_packages

if TYPE_CHECKING:
    import pandas as pd

    Answers: TypeAlias = pd.DataFrame | str | PathLike[str]

Notes = Iterable[Sequence[float]]
Chords = Iterable[Sequence[float | str]]


@dataclass(frozen=True)
class Evaluation:
    """`systems` has a row for each system, with the human one first, and is indexed by name.

    `melodies` has a row for each version, and `differences` for each metric and two systems.
    """

    systems: pd.DataFrame
    melodies: pd.DataFrame
    differences: pd.DataFrame
    warnings: list[str]


def score(
    notes: Notes,
    chords: Chords,
    meter: str = "4/4",
    key: str = "C",
    reference: Chords | None = None,
) -> dict[str, float | None]:
    """Every metric of one harmonization, by name. A metric that is undefined for it is None.

    `notes` are (onset, length, MIDI pitch), and `chords` (onset, length, symbol or Harte label).
    Times are in quarter notes, and 0 is a bar line. `reference` holds the human chords, without
    which the metrics that compare with them are left out. Bad input raises a ValueError.
    """
    with own_packages():
        from analysis.objective.written.arguments import timeline_of
        from analysis.objective.written.scores import measure, values_of

        (scores,) = measure([timeline_of(notes, chords, meter, key, reference)])
        return values_of(scores)


def score_many(
    pairs: Iterable[Sequence[Any] | Mapping[str, Any]], meter: str = "4/4", key: str = "C"
) -> pd.DataFrame:
    """A row of `score` for each pair, with NaN where a metric is undefined.

    A pair is (notes, chords), (notes, chords, reference), or a dict of `score`'s arguments.
    `meter` and `key` hold for every pair that names none.
    """
    import pandas as pd

    with own_packages():
        from analysis.objective.written.arguments import timelines_of
        from analysis.objective.written.scores import measure, values_of

        return pd.DataFrame(map(values_of, measure(timelines_of(pairs, meter, key))), dtype=float)


def evaluate(
    source: str | PathLike[str], human: str | None = None, melody: str | None = None
) -> Evaluation:
    """What `evaluate_files` gives for a folder, a zip, a pattern or a table of files.

    `human` names the system that people wrote, and `melody` the one that holds the melody alone.
    The warnings are also printed, to standard error.
    """
    with own_packages():
        from analysis.objective.written.frames import as_frames
        from analysis.objective.written.of_files import evaluate_files
        from harmonizers.io.progress import note
        from harmonizers.io.text import printable

        evaluation = evaluate_files(fspath(source), human, melody, may_spawn=False).evaluation
        for warning in evaluation["warnings"]:
            note(printable(warning))
        return Evaluation(**as_frames(evaluation), warnings=evaluation["warnings"])


def analyse(
    table: Answers | Sequence[Answers],
    *,
    human: str | None = None,
    columns: Mapping[str, str] | None = None,
    winner: Sequence[str] = (),
    scale: tuple[int, int] | None = None,
    split: Sequence[str] = (),
    min_seconds: float | None = None,
    stack: str | None = None,
    clips: str | None = None,
    where: Mapping[str, object] | None = None,
    words: Mapping[str, float | str | None] | None = None,
    without_melody: Sequence[str] = (),
    only: Mapping[str, object] | None = None,
    names: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """The keys of results.json for listeners' answers: a DataFrame, file or folder, or several.

    The options are those of `run_study_analysis`. `columns` maps our names to the table's,
    `where` a column to its wanted value or a list of them, and `words` each word to its number.
    `only` is like `where`, for the participants' traits. `names` maps a system's key to the name
    that the findings and notes print.
    """
    with own_packages():
        from analysis.without_study import analyse_table, table_options

        options = table_options(columns, winner, scale, split, stack, clips, where, words)
        return dict(analyse_table(table, options, human, min_seconds, without_melody, only, names))
