"""What the methods say that a trial played."""

from analysis.report.text.sentences import clips_heard


def test_versions_are_of_the_melody_and_not_of_a_named_reference():
    assert clips_heard(["melody"], 2) == "the melody alone and 2 versions of it"
    assert clips_heard(["Bach"], 2) == "the reference Bach and 2 versions of the melody"
