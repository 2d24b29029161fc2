"""One protocol for several studies: what they share, and a note on all that they do not."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from analysis.answers.cells import folded
from analysis.joined.names import join_names
from analysis.report.text.advice import Advice
from analysis.report.text.phrases import join_words
from harmonizers.errors import InputError, some
from harmonizers.printed_names import NO_NAMES, Names, by_known_key
from survey.criteria import Criterion
from survey.models import Study
from survey.studyfile.questions import Question, scales_of
from survey.studyfile.schema import Protocol

SEPARATELY = "Analyse them one by one."


class JoinedProtocol(NamedTuple):
    protocol: Protocol
    spelling: dict[str, str]  # of each study's systems and references
    notes: list[str]


def join_protocols(studies: Sequence[Study], given: Names = NO_NAMES) -> JoinedProtocol:
    """Raises an `InputError` if the studies' answers cannot stand in one table."""
    protocols, first = [study.protocol for study in studies], studies[0].protocol
    _refuse_other_designs(studies)
    spelling = _spelling(protocols)
    _refuse_unlinked(studies, spelling)
    criteria, notes = _criteria(studies, spelling)
    names, on_names = join_names(studies, spelling, by_known_key(given, set(spelling.values())))
    notes += on_names
    systems = tuple(dict.fromkeys(spelling[x] for each in protocols for x in each.systems))
    references = dict.fromkeys(spelling[x] for each in protocols for x in each.references)
    questions = _questions(protocols)

    def if_shared(key: str, otherwise: object) -> Any:
        value = getattr(first, key)
        return value if all(getattr(each, key) == value for each in protocols) else otherwise

    planned = if_shared("planned_comparison", None)
    if planned and all(each.name != planned.criterion for each in criteria):
        planned = None
    is_one_corpus = len({str(study.provenance.get("corpus")) for study in studies}) == 1
    own_files = next(filter(None, (each.stimuli for each in protocols)), None)
    keys = {
        "slug": "+".join(map(str, studies)),
        "title": join_words(map(str, studies)),
        "systems": systems,
        "references": tuple(name for name in references if name not in systems),
        "human": next((spelling[each.human] for each in protocols if each.human), None),
        "names": names,
        "criteria": criteria,
        "questions": questions,
        # Only the melodies of one corpus have one test split, so others are scored as heard.
        "stimuli": own_files or (None if is_one_corpus else "several corpora"),
        "voicing": next((x.voicing for x in protocols if not x.plays_triads), first.voicing),
        "versions": max(each.versions for each in protocols),
        "against": if_shared("against", None),
        "shares": if_shared("shares", {}),
        "preference": if_shared("preference", "tie"),
        "planned_comparison": planned,
        "min_seconds": max(each.min_seconds for each in protocols),  # each row has its own
        "equivalence_margin": min(each.equivalence_margin for each in protocols),
    }
    joined = first.model_copy(update=keys)
    return JoinedProtocol(joined, spelling, notes + _other_reductions(studies, joined, spelling))


def _of_each(studies: Sequence[Study], told: Callable[[Protocol], object]) -> str:
    """What `told` says of each study, or nothing if that is the same for all."""
    values = [str(told(study.protocol)) for study in studies]
    if len(set(values)) == 1:
        return ""
    return "; ".join(f"{value} in {study}" for study, value in zip(studies, values, strict=True))


def _refuse_other_designs(studies: Sequence[Study]) -> None:
    slugs = [study.slug for study in studies]
    if twice := [slug for slug in slugs if slugs.count(slug) > 1]:
        raise InputError(f"The study '{twice[0]}' is named twice. Name each study once.")
    needed: dict[str, Callable[[Protocol], object]] = {
        "tasks": lambda each: each.task,
        "factors": lambda each: ", ".join(sorted(each.factors)) or "none",
        "settings of the task": lambda each: {
            key: value for key, value in each.task_options.items() if key != "preference"
        },
    }
    for what, told in needed.items():
        if found := _of_each(studies, told):
            raise InputError(
                f"These studies cannot be joined, since their {what} differ: {found}. {SEPARATELY}"
            )


def _spelling(protocols: Sequence[Protocol]) -> dict[str, str]:
    """Names that differ only in case or spacing are one, as in any table of answers."""
    first: dict[str, str] = {}
    names = [name for each in protocols for name in (*each.systems, *each.references)]
    return {name: first.setdefault(folded(name), name) for name in names}


def _refuse_unlinked(studies: Sequence[Study], spelling: dict[str, str]) -> None:
    systems = {study.slug: {spelling[x] for x in study.protocol.systems} for study in studies}
    reached = systems.pop(studies[0].slug)
    while linked := [slug for slug in systems if systems[slug] & reached]:
        reached.update(*map(systems.pop, linked))
    if systems:
        slug, own = next(iter(systems.items()))
        raise InputError(
            f"These studies cannot be joined, since no shared system links {slug} "
            f"({some(sorted(own))}) with {studies[0]} ({some(studies[0].protocol.systems)}). "
            f"Systems are matched by their keys. {SEPARATELY}"
        )


def _criteria(
    studies: Sequence[Study], spelling: dict[str, str]
) -> tuple[tuple[Criterion, ...], list[str]]:
    """Those that every study asks in the same way, with the first study's words."""
    kept, left_out, notes = [], [], []
    for name in dict.fromkeys(each.name for study in studies for each in study.protocol.criteria):
        if found := _of_each(studies, partial(_how_asked, name)):
            left_out.append(f"{name} ({found})")
            continue
        own = [x for study in studies for x in study.protocol.criteria if x.name == name]
        right = {(spelling[x], label) for each in own for x, label in each.right.items()}
        if len(dict(right)) < len(right):
            left_out.append(f"{name} (the right labels differ)")
            continue
        kept.append(own[0].model_copy(update={"right": dict(sorted(right))}))
        if len({tuple(each.all_words) for each in own}) > 1:
            notes.append(
                f"The studies word the criterion {name} differently. Its answers are joined, "
                f"under the words of {studies[0]}{Advice.CHECK_WORDING}."
            )
    if not kept:
        raise InputError(
            "These studies cannot be joined, since they ask no criterion in the same way: "
            f"{join_words(left_out)}. {SEPARATELY}"
        )
    if left_out:
        notes.insert(
            0, f"Criteria that the studies do not ask alike are left out: {join_words(left_out)}."
        )
    return tuple(kept), notes


def _how_asked(name: str, protocol: Protocol) -> str:
    criterion = next((each for each in protocol.criteria if each.name == name), None)
    if criterion is None:
        return "not asked"
    ways: dict[str, Any] = {
        "ranked": criterion.ranked,
        f"rated from {criterion.scale[0]} to {criterion.scale[1]}": criterion.rated,
        f"labelled {' or '.join(sorted(criterion.labels))}": criterion.labels,
    }
    return join_words(way for way, is_used in ways.items() if is_used)


def _questions(protocols: Sequence[Protocol]) -> tuple[Question, ...]:
    """Those that all studies ask with the same options. A scale needs all its questions alike."""

    def as_asked(protocol: Protocol) -> dict[str, object]:
        own = {x.name: (x.name, x.options, x.scores, x.scale) for x in protocol.questions}
        scales = scales_of(protocol.questions).values()
        return {**own, **{x.name: {own[y.name] for y in each} for each in scales for x in each}}

    first, *others = map(as_asked, protocols)
    return tuple(
        each
        for each in protocols[0].questions
        if all(other.get(each.name) == first[each.name] for other in others)
    )


def _other_reductions(
    studies: Sequence[Study], joined: Protocol, spelling: dict[str, str]
) -> list[str]:
    notes = []
    if respelled := [f"{name} = {same}" for name, same in spelling.items() if name != same]:
        notes.append(
            f"Names that differ only in case or spacing are one system: {', '.join(respelled)}."
        )
    if len({spelling[x.protocol.human] for x in studies if x.protocol.human}) > 1:
        notes.append(
            f"The studies name different systems as human. Here it is "
            f"{joined.name_of(str(joined.human))}{Advice.HUMAN_OPTION}."
        )
    if found := _of_each(studies, lambda each: each.task_options["preference"]):
        notes.append(
            f"The choices were not offered alike ({found}), so only their direction is used."
        )
    if found := _of_each(studies, lambda each: each.versions):
        ranks = ", and a mean rank mixes ranks of different range" if joined.ranked else ""
        notes.append(f"A trial's number of clips differs ({found}){ranks}.")
    if found := _of_each(studies, lambda each: each.equivalence_margin):
        notes.append(
            f"The equivalence margins differ ({found}). The smallest is used{Advice.MARGIN_OPTION}."
        )
    if not joined.planned_comparison and any(x.protocol.planned_comparison for x in studies):
        notes.append(
            "No comparison counts as planned, since the studies did not all plan the same one on "
            "a criterion that they share."
        )
    asked = dict.fromkeys(x.name for each in studies for x in each.protocol.questions if x.options)
    if lost := [name for name in asked if all(x.name != name for x in joined.questions)]:
        notes.append(f"Questions that the studies do not ask alike are left out: {some(lost)}.")
    return notes
