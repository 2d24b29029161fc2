"""Several stored studies as the source of one run, with a note on all that joining them took."""

from collections.abc import Iterator, Sequence

from analysis.about_study import about
from analysis.joined.listeners import match_listeners
from analysis.joined.melodies import Matches, match_melodies
from analysis.joined.pool import join_pools
from analysis.joined.protocol import join_protocols
from analysis.joined.table import analysed_visits, joined_judgements, stored_rows
from analysis.report.text.advice import Advice
from analysis.report.text.phrases import join_words
from analysis.result_types import Joined, SharedListeners, SharedSystem
from analysis.sources import Source
from analysis.study_pool import pool_of
from harmonizers.errors import InputError, counted, listed, some
from harmonizers.printed_names import NO_NAMES, Names
from survey.models import Study
from survey.recruiting import hint_at_other_cohort


def from_studies(
    studies: Sequence[Study], simulated: bool, min_seconds: float | None, names: Names = NO_NAMES
) -> Source:
    """Without `min_seconds`, each study's own limit applies to its listeners."""
    protocol, spelling, notes = join_protocols(studies, names)
    pools = [pool_of(study) for study in studies]
    rows = stored_rows(studies, protocol, simulated, min_seconds)
    is_analysed = analysed_visits(rows)
    for study in studies:
        if not any(slug == study.slug for slug, _ in is_analysed):
            hint_at_other_cohort(study, simulated)
            raise InputError(f"The study '{study}' has no answers yet, so it cannot be joined.")
    listeners = match_listeners(studies, simulated, is_analysed)
    matches = match_melodies(pools)
    pool = join_pools(pools, protocol, matches, spelling)
    judgements = joined_judgements(rows, pool, matches, spelling, listeners.of_visit)
    joined = Joined(
        studies=[about(study, simulated) for study in studies],
        min_seconds={
            x.slug: x.protocol.min_seconds if min_seconds is None else min_seconds for x in studies
        },
        shared_systems=pool.shared_systems,
        shared_melodies=_shared(matches.melodies),
        shared_songs=_shared(matches.songs),
        listeners=listeners.counts,
    )
    notes = [
        *_on_systems({protocol.name_of(key): x for key, x in pool.shared_systems.items()}),
        *notes,
        *_on_melodies(matches),
        *_on_withdrawals(studies, matches),
        *_on_listeners(listeners.counts),
    ]
    withdrawn = _withdrawn(studies, matches)
    return Source(
        protocol.slug, judgements, notes, list(studies), pool.pool, joined, withdrawn,
        matches.melodies,
    )  # fmt: skip


def _withdrawn(studies: Sequence[Study], matches: Matches) -> dict[str, str]:
    """By joined name, with the reason of each study that withdrew it."""
    reasons: dict[str, list[str]] = {}
    for study in studies:
        for name, reason in study.withdrawn.items():
            reasons.setdefault(matches.melodies[study.slug, name], []).append(reason)
    return {name: "; ".join(dict.fromkeys(own)) for name, own in reasons.items()}


def _on_withdrawals(studies: Sequence[Study], matches: Matches) -> Iterator[str]:
    withdrawn = _withdrawn(studies, matches)
    for study in studies:
        if kept := [
            joined
            for (slug, name), joined in matches.melodies.items()
            if slug == study.slug and joined in withdrawn and name not in study.withdrawn
        ]:
            yield (
                f"Another study withdrew {some(kept)}, so {'their' if kept[1:] else 'its'} "
                f"answers in {study} are left out too."
            )


def _shared(names: dict[tuple[str, str], str]) -> int:
    """How many of the joined names stand in several studies."""
    slugs: dict[str, set[str]] = {}
    for (slug, _), name in names.items():
        slugs.setdefault(name, set()).add(slug)
    return sum(len(each) > 1 for each in slugs.values())


def _on_systems(systems: dict[str, SharedSystem]) -> Iterator[str]:
    for name, each in systems.items():
        if other := each["other_music"]:
            yield (
                f"The clips of {name} differ between the studies: it has other chords or notes on "
                f"{len(other):,} of {counted(each['melodies'], 'shared melody', 'shared melodies')}"
                f" ({some(other)}). It counts as one system{Advice.CHECK_SYSTEM}."
            )
    if other := [name for name, each in systems.items() if each["other_sound"]]:
        yield (
            f"The clips of {join_words(other)} differ between the studies in their sound, such as "
            "the voicing, tempo, instrument or recording. Each counts as one system."
        )
    if other := [name for name, each in systems.items() if not each["melodies"]]:
        yield (
            f"No clip of {join_words(other)} stands in two studies, so only the name says that a "
            "system is the same."
        )


def _on_melodies(matches: Matches) -> Iterator[str]:
    if matches.renamed:
        yield f"The same music under two names counts as one melody: {listed(matches.renamed)}."
    if matches.namesakes:
        yield (
            "These have the name of an earlier study's melody, but other notes, so they are kept "
            f"apart: {some(matches.namesakes)}."
        )
    if matches.by_name_only:
        yield (
            "These are recordings with no clip in common, so only their names say that they are "
            f"the same melodies: {some(matches.by_name_only)}."
        )


def _on_listeners(listeners: SharedListeners) -> Iterator[str]:
    if unknown := listeners["without_id"]:
        yield (
            f"In the studies as a whole, {counted(unknown, 'listener')} came without a recruiter "
            "ID, so it cannot be known whether they took part in more than one. Each counts as a "
            "new person; if many returned, the intervals are too narrow."
        )
    if listeners["with_id"]:
        yield (
            f"By their recruiter IDs, {counted(listeners['shared'], 'listener')} took part in more "
            "than one study. Such a listener counts once, with all their answers. Someone who "
            "came under a new ID, as SONA gives for each study, cannot be recognised."
        )
    if left_out := listeners["visits_left_out"]:
        yield (
            "A listener counts once, so another visit of theirs that was unfinished, excluded or "
            f"too quick is in no table (n = {left_out:,})."
        )
