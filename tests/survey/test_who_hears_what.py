"""Designs with factors, samples, practice and optional trials, as they are stored and shown."""

from datetime import timedelta

import pytest
from django.utils import timezone

from harmonizers.errors import InputError
from harmonizers.folder_scan.clip_grid import Cell
from survey import save_step
from survey.admin.balance import balance
from survey.assignment import enrolment
from survey.models import PoolMelody, Trial
from survey.stimuli.assignable import checked_design
from survey.stimuli.study_music import StudyMusic
from survey.studyfile.schema import Protocol
from tests.studies import answers_preferring_a, make_study, systems_in
from tests.survey.test_places import recount, tallies


def test_practice_comes_first_and_optional_trials_last(db):
    study = make_study(melodies=16, practice=2, optional_trials=2, attention_check=True)
    for _ in range(5):
        trials = list(enrolment.join(study).trials.order_by("page"))
        assert [trial.page for trial in trials] == list(range(1, 9))
        assert [trial.practice for trial in trials] == [True] * 2 + [False] * 6
        assert [trial.number for trial in trials if trial.number] == [1, 2, 3, 4, 5]
        assert [trial.page for trial in trials if trial.is_attention] in ([4], [5], [6])
        assert len({trial.melody_id for trial in trials}) == 8


def finish(person, now, optional=0):
    for page in range(1, person.study.protocol.last_required_page + optional + 1):
        answers = answers_preferring_a(person.study.protocol)
        assert save_step.save_trial(person, page, answers, now)


def answered_optional(study):
    trials = Trial.objects.filter(number__gt=study.protocol.trials, participant__holds_place=True)
    return trials.exclude(answered_at=None).count()


def counted_optional(study):
    return sum(n for key, n in tallies(study).items() if key[0] == "optional melody")


def test_places_give_back_and_take_exactly_what_was_counted(db):
    keys = {"trials": 2, "optional_trials": 3, "practice": 1, "against": "human"}
    study = make_study(levels={"mood": ["glad", "sad"]}, samples=["1", "2"], **keys)
    start = timezone.now() - timedelta(hours=3)
    stopper, pauser, dropout, excluded = (enrolment.join(study, now=start) for _ in range(4))
    finish(stopper, start, optional=1)
    save_step.stop(stopper, start)
    finish(pauser, start)
    finish(excluded, start, optional=3)
    assert counted_optional(study) == 12

    newcomer = enrolment.join(study)
    assert counted_optional(study) == answered_optional(study) + 3 == 7
    answers = answers_preferring_a(study.protocol)
    for change in [
        lambda: enrolment.exclude(excluded, "a colleague"),
        lambda: enrolment.exclude(stopper, "a colleague"),
        lambda: save_step.save_trial(pauser, 4, answers, start + timedelta(hours=1)),
        lambda: finish(dropout, start + timedelta(hours=1)),
        lambda: enrolment.include(stopper),
        lambda: enrolment.erase(newcomer),
        lambda: enrolment.join(study),
    ]:
        change()
        assert tallies(study) == recount(study)
    assert counted_optional(study) == answered_optional(study) + 3 == 5
    for person in study.participants.all():
        enrolment.erase(person)
    assert not tallies(study)


def test_somebody_who_was_screened_out_never_takes_a_place_again(study):
    person = enrolment.join(study)
    study.participants.update(screened_out_at=timezone.now())
    enrolment.exclude(person, "by mistake")
    enrolment.include(person)
    assert not tallies(study)


def test_the_dashboard_shows_levels_samples_and_cover(db):
    keys = {"systems": ["human", "a", "b"], "against": "human", "melodies": 4, "trials": 2}
    study = make_study(levels={"mood": ["glad", "sad"]}, samples=["1", "2"], **keys)
    for _ in range(8):
        finish(enrolment.join(study), timezone.now())
    shown = balance(study, "real")
    assert shown.pair_range == "8 trials a pair with human, which is in every trial"
    assert [(each.name, each.trials) for each in shown.melodies] == [
        (f"tune-00{number}", 4) for number in range(4)
    ]
    lines = dict(shown.lines)
    assert lines["mood"] == "glad: 8 trials; sad: 8 trials"
    assert lines["Samples"] == "Those of one melody were heard equally often"
    cells = {
        (trial.melody.variant_of, trial.melody.levels["mood"], frozenset(systems_in(trial)))
        for trial in Trial.objects.all()
    }
    assert lines["Cover"].startswith(f"{len(cells)} of 16 combinations")


def test_the_dashboard_holds_a_system_against_its_share(db):
    keys = {"systems": ["human", "a", "b"], "shares": {"human": 0.5}, "trials": 4}
    study = make_study(task="label", **keys)
    finish(enrolment.join(study), timezone.now())
    assert balance(study, "real").system_range == (
        "2 of 4 trials for human (its share is 50%), 1 trial for each other system"
    )


def music_with(having, levels=({},)):
    """`having` has each melody's systems."""
    having = {f"m{number}": systems for number, systems in enumerate(having)}
    melodies = [
        PoolMelody(name=f"{name} {own}", variant_of=name, song=name, levels=own)
        for name in having
        for own in levels
    ]
    versions = {Cell(m.name, system): None for m in melodies for system in having[m.variant_of]}
    return StudyMusic(melodies, versions, {}, None, {})


def test_shares_that_the_files_cannot_give_are_refused():
    keys = {"slug": "s", "stimuli": "x", "task": "label", "human": "h", "systems": list("hab")}
    protocol = Protocol.model_validate(keys | {"trials": 5, "shares": {"h": 0.5}})
    checked_design(protocol, music_with(["h", "h", "h", "ab", "ab", "a"]))
    with pytest.raises(InputError, match=r"up to 3 of a listener's 5 trials play 'h'.*only 2"):
        checked_design(protocol, music_with(["h", "h", "ab", "ab", "ab"]))
    with pytest.raises(InputError, match=r"'a'.*'b'.*only 2"):
        checked_design(protocol, music_with(["h", "h", "h", "ab", "ab"]))


def test_practice_that_would_leave_too_few_melodies_is_refused():
    keys = {"slug": "s", "stimuli": "x", "systems": ["a", "b"], "factors": ["mood"], "practice": 1}
    music = music_with(["ab", "ab"], [{"mood": "glad"}, {"mood": "sad"}])
    checked_design(Protocol.model_validate(keys | {"trials": 2}), music)
    with pytest.raises(InputError, match="only 2 trials, not 3"):
        checked_design(Protocol.model_validate(keys | {"trials": 3}), music)
