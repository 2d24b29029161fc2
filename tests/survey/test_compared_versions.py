"""What a build notices when it sets a melody's versions side by side."""

import pytest
from django.core.management import CommandError, call_command

from survey.models import Stimulus, Study
from survey.stimuli.fairness import giveaways
from survey.stored_versions import version_of
from tests.own_files import CHORDS, long_tune, save, tempo, track

KINDS = ("rhythm", "register", "no_melody", "no_chords")


def chords(bars=range(4), first=0):
    return [(bar * 4, 4, pitch) for bar in bars for pitch in CHORDS[(bar + first) % 4]]


def write(path, *tracks):
    parts = [track(notes, channel=at) for at, notes in enumerate(tracks) if notes]
    save(path, track([], extra=[tempo(0, 280)]), *parts)


@pytest.fixture
def build(db, tmp_path):
    def build(ours, extra='human = "human"', seeds=(0, 1)):
        """`ours` makes that system's tracks from a tune."""
        for number, seed in enumerate(seeds):
            write(tmp_path / f"out/tune{number}/human.mid", long_tune(seed), chords())
            write(tmp_path / f"out/tune{number}/ours.mid", *ours(long_tune(seed)))
        (tmp_path / "s.toml").write_text(f'slug = "s"\nstimuli = "out"\n{extra}', "utf-8")
        call_command("create_study", tmp_path / "s.toml")
        found = giveaways(Study.objects.get())
        return {(x["kind"], *x["systems"]): x["message"] for x in found if x["kind"] in KINDS}

    return build


def changed(change):
    return lambda tune: [[change(*note) for note in tune], chords(first=1)]


@pytest.mark.parametrize("voicing", ["written", "uniform"])
@pytest.mark.parametrize(
    ("kind", "ours"),
    [
        ("rhythm", changed(lambda at, length, pitch: (at, length / 2, pitch))),
        ("rhythm", changed(lambda at, _, pitch: (at + at % 2 / 2, 1.5 - at % 2, pitch))),
        ("register", changed(lambda at, length, pitch: (at, length, pitch + 12))),
        (
            "register",
            lambda tune: [
                [(*x[:2], x[2] + (12 if tune == long_tune(0) else -12)) for x in tune],
                chords(),
            ],
        ),
        ("rhythm", lambda tune: [[*tune[:-1], (15, 0.25, tune[-1][2])], chords(first=1)]),
        ("no_melody", lambda tune: [chords(first=1)]),
        ("no_melody", lambda tune: [tune[:8], chords(first=1)]),
        ("no_chords", lambda tune: [tune, chords(range(2)), [(*x[:2], x[2] - 12) for x in tune]]),
        ("no_chords", lambda tune: [tune, chords(range(2))]),
        ("no_chords", lambda tune: [tune + chords(range(2))]),
    ],
)
def test_a_system_is_named_for_what_it_changed_and_for_nothing_else(build, kind, ours, voicing):
    found = build(ours, f'human = "human"\nvoicing = "{voicing}"')
    assert set(found) == {(kind, "ours")}
    assert kind != "no_chords" or "in the first, bars 3 to 4" in found[kind, "ours"]


@pytest.mark.parametrize(
    "ours",
    [
        changed(lambda at, length, pitch: (at + 0.02, length * 0.93, pitch)),
        changed(lambda at, length, pitch: (at, length, pitch + 2)),
        lambda tune: [tune + chords(first=1)],
        lambda tune: [tune, [(at, 0.25, pitch) for at, _, pitch in chords(first=1)]],
        lambda tune: [long_tune(tune[3][2]), chords()],
    ],
    ids=["played", "in another key", "on one track", "short chords", "a tune of its own"],
)
def test_other_differences_are_none_of_these(build, ours):
    assert not build(ours)


def test_the_file_of_chords_is_the_one_named_even_if_it_comes_first(build):
    assert set(build(lambda tune: [chords()], 'systems = ["ours", "human"]')) == {
        ("no_melody", "ours")
    }


def test_one_tune_under_several_names_is_one_song(build, capsys):
    build(lambda tune: [tune, chords(first=1)], seeds=(0, 1, 0))
    songs = dict(Study.objects.get().melodies.values_list("name", "song"))
    assert songs == {"tune0": "tune0", "tune1": "tune1", "tune2": "tune0"}
    assert (
        "same melody as 'tune0', so they count as the same song: 'tune2'."
        in capsys.readouterr().err
    )


def test_the_study_file_chooses_the_track_and_a_guess_is_told_once_a_system(build, capsys):
    def ours(tune):
        return [[(at, length, pitch + 15) for at, length, pitch in reversed_(tune)], tune]

    def reversed_(tune):
        return [(15 - at, length, pitch) for at, length, pitch in tune]

    def melody():
        return version_of(Stimulus.objects.get(system="ours", melody__name="tune0")).melody

    build(ours)
    assert list(melody()) == long_tune(0)
    said = capsys.readouterr().err
    assert said.count("'ours' ('tune0/ours.mid', 'tune1/ours.mid'): track 2 is taken") == 1
    build(ours, "melody_tracks = { ours = 1 }")
    assert list(melody()) == sorted(ours(long_tune(0))[0])
    with pytest.raises(CommandError, match="'our' is not a version of this study"):
        build(ours, "melody_tracks = { our = 1 }")
