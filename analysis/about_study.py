"""What a stored study adds to its answers: its settings, its songs and its items."""

from collections.abc import Mapping, Sequence
from typing import cast

import pandas as pd

from analysis.answers.design_columns import FACTOR, ITEM, SAMPLE
from analysis.result_types import AboutStudy, Joined, Results, StudySettings
from analysis.study_pool import StudyPool
from survey.models import Cohort, Participants, Study
from survey.provenance import shareable
from survey.stimuli.fairness import giveaways


def songs_of(study: Study) -> dict[str, str]:
    """By melody. All samples and levels of a melody are one song."""
    items = study.melodies.only("study", "name", "variant_of", "song")
    return {item.melody_name: item.song or item.melody_name for item in items}


def about(study: Study, simulated: bool, answered: int = 0) -> AboutStudy:
    songs, everyone = songs_of(study), study.participants.filter(cohort=Cohort.of(simulated))
    # A file may hold participants that this database never saw.
    are_ours = (started := everyone.count()) >= answered
    found: AboutStudy = {
        "slug": study.slug,
        "started": started if are_ours else None,
        "erased": 0 if simulated else study.erased,
        "melodies": len(songs),
        "songs": len(set(songs.values())),
        "protocol": settings_of(study),
        "provenance": shareable(study.provenance),
    }
    if are_ours and study.protocol.screening_questions:
        found["screened_out"] = everyone.exclude(screened_out_at=None).count()
    if are_ours and (shortened := _shortened(everyone.completed(), study)):
        found["shortened"] = shortened
    return found


def _shortened(participants: Participants, study: Study) -> int:
    """How many had fewer required pages, since a melody was withdrawn."""
    skipped = participants.exclude(skipped_pages=[]).values_list("skipped_pages", flat=True)
    return sum(min(pages) <= study.protocol.last_required_page for pages in skipped)


def about_the_whole(joined: Joined, pool: StudyPool) -> AboutStudy:
    """Of the settings, it has only those that hold for all. `joined` has each study's own."""
    studies, protocol = joined["studies"], pool.protocol
    first, *others = (dict(each["protocol"]) for each in studies)
    settings = {key: x for key, x in first.items() if all(other.get(key) == x for other in others)}
    settings |= {
        "systems": list(protocol.systems),
        "preference": protocol.task_options["preference"],
    }
    found: AboutStudy = {
        "slug": protocol.slug,
        "started": sum(x["started"] or 0 for x in studies) - joined["listeners"]["repeated_starts"],
        "erased": sum(each["erased"] for each in studies),
        "melodies": len(pool.songs),
        "songs": len(set(pool.songs.values())),
        "protocol": cast(StudySettings, settings),
        "provenance": shareable(pool.provenance),
    }
    if screened := [each["screened_out"] for each in studies if "screened_out" in each]:
        found["screened_out"] = sum(screened)
    if shortened := sum(each.get("shortened", 0) for each in studies):
        found["shortened"] = shortened
    return found


def add_fairness_warnings(
    results: Results, studies: Sequence[Study], joined_names: Mapping[tuple[str, str], str]
) -> None:
    """Those of each build, as they would be without the melodies that are left out."""
    left_out = {each["melody"] for each in results.get("without_melodies", [])}
    names = results.get("names", {})

    def without(study: Study) -> set[str]:
        own = {name: joined for (slug, name), joined in joined_names.items() if slug == study.slug}
        return {name for name in own if own[name] in left_out} if own else left_out

    results["fairness_warnings"] = [
        {"study": study.slug, **warning}
        for study in studies
        for warning in giveaways(study, names, without(study))
    ]
    for each in results["fairness_warnings"]:
        build = f"The build of {each['study']}" if len(studies) > 1 else "The build"
        warns = "warns of the melodies that remain" if left_out else "warned"
        results["notes"].append(f"{build} {warns}: {each['message']}")


def settings_of(study: Study) -> StudySettings:
    protocol = study.protocol
    settings: StudySettings = {
        "task": protocol.task,
        "preference": protocol.task_options["preference"],
        "systems": list(protocol.systems),
        "references": list(protocol.references),
        "versions": protocol.versions,
        "trials": protocol.trials,
        "seed": protocol.seed,
        "require_listening": protocol.require_listening,
        "headphone_check": protocol.headphone_check,
        "attention_check": protocol.attention_check,
    }
    design = {
        "factors": study.factor_levels(),
        "samples": study.melodies.exclude(sample="").exists(),
        "against": protocol.against,
        "shares": dict(protocol.shares),
        "practice": protocol.practice,
        "optional_trials": protocol.optional_trials,
        "feedback": protocol.feedback,
        "comments": protocol.comments,
        "asked_after": {each.name: each.label for each in protocol.last_questions},
        "screen_out": {each.label: list(each.screen_out) for each in protocol.screening_questions},
    }
    settings.update({key: value for key, value in design.items() if value})  # type: ignore[typeddict-item]
    return settings


def with_items(judgements: pd.DataFrame, study: Study) -> pd.DataFrame:
    """The clips' scores go by item. Where a melody has several, each row needs to name its own."""
    if "melody" not in judgements or not study.melodies.exclude(variant_of="").exists():
        return judgements
    factors, items = study.protocol.factors, {}
    fields = ("name", "variant_of", "levels", "sample", "stimuli__system", "stimuli__sample")
    for name, melody, levels, sample, system, own_sample in study.melodies.values_list(*fields):
        key = (melody or name, system, *(levels.get(factor, "") for factor in factors))
        items[*key, own_sample] = name
        items.setdefault((*key, sample), name)  # the table of responses has the item's
    columns = ["melody", "system", *(FACTOR + factor for factor in factors), SAMPLE]
    rows = judgements.reindex(columns=columns, fill_value="").itertuples(index=False, name=None)
    return judgements.assign(**{ITEM: [items.get(row, "") for row in rows]})
