"""Withdrawing a broken melody from a study, and putting it back. No answer is deleted."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.db import transaction

from harmonizers.errors import InputError
from harmonizers.io.progress import note
from survey.assignment.pool import design_of
from survey.changes import change_study, locked
from survey.models import Stimulus, Study
from survey.models.studies import on_melodies

LONGEST_REASON = 200
Clips = dict[str, set[str]]  # stored names, by melody


@transaction.atomic
def withdraw(study: Study, melody: str, reason: str, who: str) -> None:
    """With all its levels and samples."""
    if not (reason := " ".join(reason.split())):
        raise InputError("Give a reason. The report's methods will quote it.")
    stored = locked(study)
    if refusal := why_needed(stored, melody):
        raise InputError(refusal)
    deed = f'Withdrew the melody {melody}: "{reason}"'
    change_study(study, who, deed, withdrawn=stored.withdrawn | {melody: reason})


@transaction.atomic
def put_back(study: Study, melody: str, who: str) -> None:
    others = {name: why for name, why in locked(study).withdrawn.items() if name != melody}
    change_study(study, who, f"Put the melody {melody} back.", withdrawn=others)


def why_needed(study: Study, melody: str) -> str:
    """Why the study cannot do without this melody. Empty if it can."""
    design = design_of(study)
    if melody not in design.melodies:
        return f"The study '{study}' has no melody {melody}."
    gone = {melody, *study.withdrawn}
    if not (left := [piece for piece in design.pieces if piece.melody not in gone]):
        return f"{melody} is the last melody, so it cannot be withdrawn. Close the study instead."
    lost = [
        f"at the level '{piece.levels[number]}' of {factor}"
        for piece in (design.pieces[each] for each in design.melodies[melody])
        for number, factor in enumerate(study.protocol.factors)
        if all(other.levels[number] != piece.levels[number] for other in left)
    ]
    lost += [
        f"with a clip of {study.protocol.name_of(system)}"
        for system in design.systems
        if all(system in piece.lacking for piece in left)
    ]
    if lost:
        return (
            f"{melody} is the last melody {lost[0]}, so it cannot be withdrawn. Pause or close the "
            "study instead. The analysis can still leave it out, with --without-melody."
        )
    return ""


def _clips_of(study: Study, melodies: Collection[str]) -> Clips:
    clips = defaultdict(set)
    stimuli = Stimulus.objects.filter(on_melodies(melodies), melody__study=study)
    for name, melody, audio in stimuli.values_list("melody__name", "melody__variant_of", "audio"):
        clips[melody or name].add(audio)
    return clips


@contextmanager
def carried_over(slug: str, who: str) -> Iterator[None]:
    """Around a rebuild, in its transaction. A melody stays withdrawn unless its clips change."""
    earlier = Study.objects.filter(slug=slug).first()
    reasons = earlier.withdrawn if earlier else {}
    before = _clips_of(earlier, reasons) if earlier else {}
    yield
    if not reasons:
        return
    study = Study.objects.get(slug=slug)
    after = _clips_of(study, reasons)
    for melody, reason in reasons.items():
        if melody not in after or melody in study.withdrawn:
            continue
        # A system that was only added or removed has mended nothing.
        is_changed = not (before[melody] <= after[melody] or after[melody] <= before[melody])
        if is_changed or why_needed(study, melody):
            cause = "its clips have changed" if is_changed else "the study cannot do without it"
            deed = f"The withdrawn melody {melody} is back in the new build, since {cause}."
        else:
            study.withdrawn[melody] = reason
            Study.objects.filter(pk=study.pk).update(withdrawn=study.withdrawn)
            deed = f"The melody {melody} stays withdrawn in the new build."
        study.history.create(username=who, deed=deed)
        note(deed)
