"""Storing a newcomer's trials, with their references and the attention trial."""

from itertools import product
from random import Random

from survey.assignment import places
from survey.assignment.counts import PlannedTrial
from survey.assignment.plan import TrialDesign
from survey.models import Participant, Presentation, Stimulus, Study, Trial
from survey.studyfile.schema import WRONG_CHORDS


def assign_trials(participant: Participant, rng: Random) -> None:
    """Under the study's lock."""
    study = participant.study
    design = design_of(study)
    planned = places.take(participant, design, rng)
    pages: list[tuple[int | None, PlannedTrial]] = list(enumerate(planned, start=1))
    if study.protocol.attention_check:
        check = _attention_trial(study, design, planned, rng)
        # Never first: listeners should know the task before their attention is judged.
        pages.insert(rng.randint(1, len(pages)), (None, check))
    _store(participant, pages)


def design_of(study: Study) -> TrialDesign:
    protocol = study.protocol
    songs = dict(study.melodies.order_by("name").values_list("name", "song"))
    design = TrialDesign(protocol.systems, songs, protocol.trials, protocol.versions)
    if protocol.versions > 1:
        return design
    stored = Stimulus.objects.filter(melody__study=study).values_list("melody__name", "system")
    return design._replace(gaps=frozenset(product(songs, protocol.systems)).difference(stored))


def _attention_trial(
    study: Study, design: TrialDesign, planned: list[PlannedTrial], rng: Random
) -> PlannedTrial:
    """As many versions as any other trial has, so that it looks like them."""
    decoys = Stimulus.objects.filter(melody__study=study, system=WRONG_CHORDS)
    melodies = sorted(decoys.values_list("melody__name", flat=True))
    heard = {trial.melody for trial in planned}
    songs = {design.songs[melody] for melody in heard}
    melody = min(
        rng.sample(melodies, len(melodies)),
        key=lambda name: (name in heard, design.songs[name] in songs),
    )
    sound = study.protocol.sound_system
    others = [system for system in design.systems if system != sound]
    systems = [WRONG_CHORDS, sound, *rng.sample(others, len(others))][: design.versions]
    return PlannedTrial(melody, tuple(rng.sample(systems, len(systems))))


def _store(participant: Participant, pages: list[tuple[int | None, PlannedTrial]]) -> None:
    study, names = participant.study, [planned.melody for _, planned in pages]
    rows = Stimulus.objects.filter(melody__study=study, melody__name__in=names).values_list(
        "melody__name", "system", "melody", "pk"
    )
    melody_ids = {name: melody for name, _, melody, _ in rows}
    stimulus_ids = {(name, system): pk for name, system, _, pk in rows}
    trials = Trial.objects.bulk_create(
        Trial(participant=participant, page=page, number=number, melody_id=melody_ids[melody])
        for page, (number, (melody, _)) in enumerate(pages, start=1)
    )
    Presentation.objects.bulk_create(
        Presentation(
            trial=trial, stimulus_id=stimulus_ids[melody, system], judged=judged, position=position
        )
        for trial, (_, (melody, versions)) in zip(trials, pages, strict=True)
        for judged, systems in ((False, study.protocol.reference_systems), (True, versions))
        for position, system in enumerate(systems, start=1)
    )
