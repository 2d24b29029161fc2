from survey.models import PoolMelody, Stimulus
from survey.stimuli.fairness import giveaways
from tests.studies import make_study


def test_a_study_of_release_1_0_0_shows_which_system_plays_before_the_pickup(db):
    """That release stored no traits, so the onsets come from the notes and chords."""
    study = make_study(melodies=10)
    assert not giveaways(study)
    PoolMelody.objects.update(notes=[[3, 1, 67], [4, 12, 72]])
    Stimulus.objects.exclude(chords="").update(chords="N.C. N.C. C C F G C C")
    Stimulus.objects.filter(system="template").update(chords="G G C C F G C C")
    [warning] = giveaways(study)
    assert (warning["kind"], warning["systems"]) == ("onset", ["template"])
    assert len(warning["melodies"]) == 10


def test_differences_that_point_both_ways_give_nothing_away(db):
    study = make_study(melodies=10, seconds=2)
    clips = list(Stimulus.objects.filter(system="hmm"))
    for number, clip in enumerate(clips):
        clip.seconds += 1 if number % 2 else -1
    Stimulus.objects.bulk_update(clips, ["seconds"])
    assert not giveaways(study)
