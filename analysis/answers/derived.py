"""The votes, ranks, ratings and labels that the long table of judgements holds.

What is analysed follows from these alone, whatever task the answers come from.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd

from analysis.answers import cleaning
from analysis.answers.defaults import criterion_named
from analysis.answers.design_columns import FACTOR, OPTIONAL, STUDY, UNCHANGED, factor_columns
from analysis.stats.observations import NO_INDEX, Labels, Observations, Ranks, Ratings, Votes
from analysis.stats.uncertainty import Array, Clusters
from survey.criteria import ORIGIN, PERSON
from survey.studyfile.schema import Protocol

T = TypeVar("T", bound=Observations)


class Presentations(NamedTuple):
    """An entry for each clip of each trial, in the order of the trials.

    `participant` counts the rows of `Answers.people`. Without melodies, each trial has its own.
    """

    participant: Array
    trial: Array
    system: Array
    position: Array
    melody: Array
    song: Array
    weight: Array | None = None  # see `Clusters`

    def where(self, chosen: Array) -> "Presentations":
        return Presentations(*(None if column is None else column[chosen] for column in self))  # type: ignore[arg-type]

    @property
    def clusters(self) -> Clusters:
        return Clusters(self.participant, self.song, self.weight)

    @property
    def versions(self) -> int:
        """The most clips in one trial."""
        return int(np.bincount(self.trial).max(initial=0))

    def trials_by_participant(self) -> Array:
        return np.bincount(self.participant[np.unique(self.trial, return_index=True)[1]])

    def pairs(self) -> tuple[Array, Array]:
        """The indexes of every two clips of one trial, in the order of the trials."""
        ones, others = [np.zeros(0, int)], [np.zeros(0, int)]
        for apart in range(1, self.versions):
            ones.append(np.flatnonzero(self.trial[apart:] == self.trial[:-apart]))
            others.append(ones[-1] + apart)
        order = np.argsort(np.concatenate(ones), kind="stable")
        return np.concatenate(ones)[order], np.concatenate(others)[order]

    def partners(self) -> Array:
        """The index of the other clip in a trial of two, or NO_INDEX."""
        one, other = self.pairs()
        of_two = np.bincount(self.trial)[self.trial[one]] == 2
        partner = np.full(len(self.trial), NO_INDEX)
        partner[one[of_two]], partner[other[of_two]] = other[of_two], one[of_two]
        return partner


@dataclass(frozen=True)
class Answers:
    """The dictionaries are by criterion, and lack the criteria without such answers."""

    people: pd.DataFrame  # each participant's first row
    clips: Presentations
    votes: dict[str, Votes]
    ranks: dict[str, Ranks]
    ratings: dict[str, Ratings]
    labels: dict[str, Labels]
    held_against: dict[str, str]  # for each rated criterion, the ranking of cleaning rule 2
    systems: list[str]
    trials: pd.DataFrame  # each one's study and levels, and whether it was optional
    without_a_level: dict[str, list[str]]  # by a factor's column, the systems that never have one

    @property
    def has_songs(self) -> bool:
        return "melody" in self.people or "song" in self.people

    @property
    def is_optional(self) -> Array:
        """For each trial."""
        return self.trials.get(OPTIONAL, pd.Series(False, self.trials.index)).to_numpy(bool)

    def required(self) -> Self:
        """Without the optional trials, and so without the weights that they call for."""
        return self.of_trials(~self.is_optional)._each(
            self.clips.where(~self.is_optional[self.clips.trial])._replace(weight=None),
            lambda each: replace(each, clusters=replace(each.clusters, weight=None)),
        )

    def weighing_alike(self) -> Self:
        """With weights by which each participant counts once, however many trials they did."""
        trials = self.clips.trials_by_participant()

        def weighted(each: T) -> T:
            weight = 1 / trials[each.clusters.participant]
            return replace(each, clusters=replace(each.clusters, weight=weight))

        return self._each(self.clips._replace(weight=1 / trials[self.clips.participant]), weighted)

    def of_people(self, chosen: Array) -> Self:
        """The answers of the `chosen`, a mask over `people`. `people` itself is not filtered."""
        clips = self.clips.where(chosen[self.clips.participant])
        return self._each(clips, lambda each: each.where(chosen[each.clusters.participant]))

    def of_trials(self, chosen: Array) -> Self:
        """The same for a mask over `trials`."""
        clips = self.clips.where(chosen[self.clips.trial])
        return self._each(clips, lambda each: each.where(chosen[each.trial]))

    def _each(self, clips: Presentations, changed: Callable[[Any], Any]) -> Self:
        def theirs(by_criterion: dict[str, T]) -> dict[str, T]:
            return {name: kept for name, each in by_criterion.items() if (kept := changed(each))}

        return replace(
            self,
            clips=clips,
            votes=theirs(self.votes),
            ranks=theirs(self.ranks),
            ratings=theirs(self.ratings),
            labels=theirs(self.labels),
        )


def answers_in(judgements: pd.DataFrame, protocol: Protocol) -> Answers:
    def codes(column: str, otherwise: Array) -> Array:
        return judgements[column].array.codes.astype(int) if column in judgements else otherwise

    systems = list(judgements["system"].array.categories)
    criteria = list(judgements["criterion"].array.categories)
    trial = judgements["trial"].to_numpy(int)
    system, criterion, melody = (codes(name, trial) for name in ("system", "criterion", "melody"))
    _, first_rows, participant = np.unique(
        codes("participant", trial), return_index=True, return_inverse=True
    )
    _, rows, clip = np.unique(trial * len(systems) + system, return_index=True, return_inverse=True)

    def by_criterion(cells: pd.Series | Array | float) -> dict[str, Array]:
        """A value for each clip, or NaN."""
        values = np.full((len(criteria), len(rows)), np.nan)
        values[criterion, clip] = cells
        return dict(zip(criteria, values, strict=True))

    def given(cells: pd.Series) -> dict[str, Array]:
        return {
            name: each for name, each in by_criterion(cells).items() if not np.isnan(each).all()
        }

    position = judgements["position"].to_numpy(float)
    clips = Presentations(participant, trial, system, position, melody, codes("song", melody))
    clips = clips.where(rows)
    if OPTIONAL in judgements and judgements[OPTIONAL].any():
        clips = clips._replace(weight=1 / clips.trials_by_participant()[clips.participant])
    positions, leans = by_criterion(position), by_criterion(judgements.get("preference", np.nan))
    ranked, rated = given(judgements["rank"]), given(judgements["rating"])

    votes, ranks = {}, {}
    # Where nobody chose or ranked, the ratings within each trial say which clip won.
    for name, rank in (ranked or {name: -rating for name, rating in rated.items()}).items():
        found, places = _compared(systems, clips, positions[name], rank, leans[name])
        if found:
            votes[name] = replace(found, from_ratings=not ranked)
        if found and ranked:
            ranks[name] = places
    held_against = cleaning.rankings_to_agree_with(rated, ranks, protocol)
    held_against = held_against if clips.versions == 2 else {}
    partner = clips.partners()

    def ratings_of(name: str) -> Ratings:
        contradicts = np.zeros(len(rows), dtype=bool)
        if name in held_against:
            contradicts = cleaning.contradictions(rated[name], ranked[held_against[name]], partner)
        is_ordered = not (name in ranks and votes[name].one_side_always_won)
        first = np.where(is_ordered & ~np.isnan(positions[name]), positions[name] == 1, np.nan)
        opponent = np.where(partner == NO_INDEX, NO_INDEX, clips.system[partner])
        row = np.argmax(criterion == criteria.index(name))
        low, high = (int(judgements[f"{end}_rating"].iat[row]) for end in ("lowest", "highest"))
        every = Ratings(
            *(systems, clips.melody, clips.clusters, clips.system, rated[name]),
            *(range(low, high + 1), opponent, first, contradicts),
            study=codes(STUDY, trial)[rows] if STUDY in judgements else None,
            trial=clips.trial,
        )
        return every.where(~np.isnan(rated[name]))

    def labels_of(name: str, written: Array) -> Labels:
        names, right = labels_and_right(judgements[criterion == criteria.index(name)], protocol)
        index = pd.Index(names).get_indexer(label.cat.categories)
        own, value = clips.where(~np.isnan(written)), written[~np.isnan(written)].astype(int)
        return Labels(
            systems,
            own.melody,
            own.clusters,
            own.system,
            index[value],
            names,
            right,
            trial=own.trial,
        )

    label = judgements["label"]
    labelled = given(label.cat.codes.mask(label == ""))
    return Answers(
        people=judgements.iloc[first_rows],
        clips=clips,
        votes=votes,
        ranks=ranks,
        ratings={name: ratings_of(name) for name in rated},
        labels={name: labels_of(name, written) for name, written in labelled.items()},
        held_against=held_against,
        systems=systems,
        trials=_design_of_trials(judgements),
        without_a_level={x: _without_a_level(judgements, x) for x in factor_columns(judgements)},
    )


def _design_of_trials(judgements: pd.DataFrame) -> pd.DataFrame:
    trial = judgements["trial"].to_numpy(int)
    trials = pd.DataFrame(index=range(trial.max(initial=-1) + 1))
    for column in factor_columns(judgements):
        levels = judgements[column].astype(object)
        trials[column] = levels.mask(levels == "").groupby(trial).first().fillna("")
    if OPTIONAL in judgements:
        trials[OPTIONAL] = judgements[OPTIONAL].groupby(trial).any()
    if STUDY in judgements:
        trials[STUDY] = judgements[STUDY].astype(object).groupby(trial).first()
    return trials


def _without_a_level(judgements: pd.DataFrame, column: str) -> list[str]:
    lacks = judgements[column] == ""
    if UNCHANGED in judgements:
        factors, name = judgements[UNCHANGED], column.removeprefix(FACTOR)
        lacks |= factors.isin([each for each in factors.unique() if name in each.split()])
    always = lacks.groupby(judgements["system"], observed=True).all()
    return list(always.index[always])


def _compared(
    systems: list[str], clips: Presentations, position: Array, rank: Array, lean: Array
) -> tuple[Votes, Ranks]:
    """Every two ranked clips of a trial make a vote, and equal ranks a tie."""
    one, other = clips.pairs()
    both = ~np.isnan(rank[one] + rank[other])
    one, other = one[both], other[both]
    swapped = position[other] < position[one]
    a, b = np.where(swapped, other, one), np.where(swapped, one, other)
    a_won = (1 + np.sign(rank[b] - rank[a])) / 2
    either = np.concatenate([a, b])
    versions = 1 + np.bincount(either, minlength=len(rank))
    place = 1 + np.bincount(either, np.concatenate([1 - a_won, a_won]), len(rank))
    # In other people's tables, a column of this name may hold something else, such as the side.
    is_graded = np.isnan(lean[a]) | (np.sign(lean[a]) == 2 * a_won - 1)
    votes = Votes(
        *(systems, clips.melody[a], clips.clusters.where(a), clips.system[a], clips.system[b]),
        a_won=a_won,
        lean=np.where(is_graded.all(), lean[a], np.nan),
        versions=versions[a],
        positioned=bool((position[a] < position[b]).all()),
        from_ratings=False,
        trial=clips.trial[a],
    )
    places = Ranks(
        systems, clips.melody, clips.clusters, clips.system, place, versions, trial=clips.trial
    )
    return votes, places.where(versions > 1)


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
    right = right or _inferred_right_labels(names, systems, protocol.human)
    if len(names) == 2:
        names.sort(key=lambda name: name != right.get(protocol.human or ""))
    return names, {system: right[system] for system in systems if system in right}


def _inferred_right_labels(
    names: list[str], systems: list[str], human: str | None
) -> dict[str, str]:
    """The right label by system, if the labels are person and machine, or the systems' names."""
    by_spelling = {name.casefold(): name for name in names}
    if len(names) == 2 and human in systems:
        for word in by_spelling.keys() & {PERSON, "human", human.casefold()}:
            (other,) = set(names) - {by_spelling[word]}
            return {system: by_spelling[word] if system == human else other for system in systems}
    if all(system.casefold() in by_spelling for system in systems):
        return {system: by_spelling[system.casefold()] for system in systems}
    return {}
