import getpass
import json
import re
import socket
from html import unescape

import pytest
from django.core.management import CommandError, call_command

from analysis.report.text.advice import without_advice
from analysis.showcase.credits import credits_of
from analysis.showcase.notation import chord_bars
from harmonizers.corpus.named_sources import CHORALES, SOURCES
from harmonizers.music.chords import TimedChord
from harmonizers.music.leadsheet import Key
from harmonizers.music.meters import Meter
from harmonizers.music.version import Version
from harmonizers.symbols import read_symbol
from survey.models import Cohort, Stimulus, Study, Trial
from tests.own_files import recording, version
from tests.studies import add_scores, make_study, simulate
from tests.survey.admin_fixtures import take_part

pytestmark = pytest.mark.usefixtures("quick_scores")
TWO = {"systems": ["human", "hmm"], "criteria": ["overall"], "min_seconds": 0}


def melodies_on(site):
    return [unescape(x).strip() for x in re.findall(r'scope="row"><h3>([^<]*)', site.html)]


def cells_of(site):
    return re.findall(r"<td role.*?</td>", site.html, re.S)


def test_each_cell_plays_the_stored_clip_of_its_melody_and_system(export, home):
    study = make_study(**TWO, attention_check=True, names={"hmm": "<b>C&E 和声"})
    site = export()
    assert "<b>C&E 和声" in site.text and "<b>C&" not in site.html and "hmm" not in site.html
    expected = [
        Stimulus.objects.get(melody__study=study, melody__name=melody, system=system).audio
        for melody in melodies_on(site)
        for system in ("(melody alone)", "human", "hmm")
    ]
    sources = re.findall(r'<audio [^>]*src="([^"]+)"', site.html)
    assert len(sources) == 18
    assert [site.files[x] for x in sources] == [(home / x).read_bytes() for x in expected]
    linked = set(re.findall(r'(?:src|href|srcset)="([^"#]+)"', site.html)) - {"data:,"}
    assert linked == site.files.keys() - {"index.html", ".showcase.json"}
    assert all(re.fullmatch(r"\w+/[a-z0-9-]+\.\w+", name) for name in linked)


def test_the_draw_is_seeded_grows_and_spreads_over_songs(export):
    make_study(**TWO, seed=5)
    site = export("--examples", "4")
    four = melodies_on(site)
    assert "drawn at random from the study's 8 melodies" in site.text and "seed (5)" in site.text
    assert len({int(name[-3:]) // 2 for name in four}) == 4
    assert export("--examples", "4").files == site.files
    assert set(four) < set(melodies_on(export("--examples", "5")))


def test_the_draw_keeps_to_judged_melodies_and_marks_a_clip_that_nobody_judged(export):
    study = make_study(**TWO | {"systems": ["human", "hmm", "genetic"]}, practice=1, trials=2)
    take_part(study)
    study.participants.update(completed_at=None)  # which spares the analysis
    take_part(study, cohort=Cohort.PILOT)
    real = Trial.objects.filter(participant__cohort=Cohort.REAL, practice=False)
    site = export("--examples", "2")
    assert melodies_on(site) == sorted(real.values_list("melody__name", flat=True))
    assert "from the 2 melodies that listeners judged" in site.text
    assert site.text.count("No listener judged this clip") == 2


def test_named_melodies_are_the_authors_choice_and_withdrawn_ones_are_never_shown(export):
    make_study(**TWO)
    Study.objects.update(withdrawn={"tune-001": "broken"})
    site = export("--melody", "tune-005", "TUNE-002")
    assert melodies_on(site) == ["tune-005", "tune-002"]
    assert "The authors chose 2 of the study's 7 melodies" in site.text
    assert "at random" not in site.text
    assert len(everything := melodies_on(export("--all"))) == 7 and "tune-001" not in everything
    for name, cause in (("tune-001", "was withdrawn"), ("tune-02", "Did you mean 'tune-002'")):
        with pytest.raises(CommandError, match=cause):
            export("--melody", name)


def test_each_level_has_a_row_with_one_sample_or_with_all(export):
    make_study(**TWO, melodies=3, levels={"mood": ["glad", "sad"]}, samples=["1", "2"])
    site = export("--examples", "1")
    assert re.findall(r"<span>mood: (\w+)</span></h3>", site.html) == ["glad", "sad"]
    assert "one was drawn at random" in site.text and site.text.count("· sample") == 2
    assert len(melodies_on(export("--all"))) == 3 * 2 * 2


def test_lost_damaged_and_absent_clips_are_said_to_be_so(export, home):
    study = make_study(**TWO | {"systems": ["human", "hmm", "genetic"]}, show_score=True)
    add_scores(study)
    first = {x.system: x for x in Stimulus.objects.filter(melody__name="tune-000")}
    (home / first["human"].audio).unlink()
    (home / first["hmm"].audio).write_bytes(b"fLaC, cut short")
    (home / first["hmm"].image).unlink()
    first["genetic"].delete()
    site = export("--melody", "tune-000")
    _, human, hmm, genetic = cells_of(site)
    assert "has been lost" in human and "has been lost" in hmm and "no such clip" in genetic
    assert site.html.count("<audio") == 1 and "run create_study" in site.said
    assert (
        site.files["scores/01-02-tune-000-human.png"] == (home / first["human"].image).read_bytes()
    )
    assert "pictures were lost (n = 1)" in site.text
    (home / first["(melody alone)"].audio).unlink()
    with pytest.raises(CommandError, match="missing or damaged"):
        export("--melody", "tune-000")
    assert (site.folder / "index.html").read_text("utf-8") == site.html


def test_chords_are_listed_bar_by_bar_in_the_spelling_of_the_key():
    timed = ((3, 6.05, "Bbmaj7"), (6.05, 8, "C7b9/E"), (8, 9, "F#dim"))
    chords = [TimedChord(onset, end, read_symbol(name)) for onset, end, name in timed]
    waltz = Version(chords=chords, bars=[Meter(3, 4)] * 3, key=Key(5, "major"))
    assert chord_bars(waltz) == [["N.C."], ["B♭maj7"], ["C7♭9/E", "F♯dim"]]


def test_own_files_have_recognised_chords_and_give_nothing_of_the_machine_away(export, tmp_path):
    version(tmp_path / "private" / "茉莉花" / "ours.mid", chord=1)
    recording(tmp_path / "private" / "茉莉花" / "band.wav")
    pattern = (tmp_path / "private" / "{melody}" / "{system}.*").as_posix()
    (tmp_path / "s.toml").write_text(f'slug = "pilot"\ntrials = 1\nstimuli = "{pattern}"', "utf-8")
    call_command("create_study", tmp_path / "s.toml")
    site = export()
    band, ours = cells_of(site)
    assert "A recording, with no chords or score" in band and "<img" not in band
    assert "<span>Am7</span>" in ours and "recognised from the notes" in ours and "<img" in ours
    assert melodies_on(site) == ["茉莉花"] and "scores/01-02-ours.png" in site.files
    assert "licence of this music is not known" in site.said
    for content in site.files.values():
        assert not re.search(rb"private|SecretNet|pytest", content)
    words = re.findall(r"[\w.-]+", site.text)
    assert getpass.getuser() not in words and socket.gethostname() not in words
    credited = export("--credit", "Tunes by A & B, CC BY 4.0.")
    assert "Tunes by A & B" in credited.text and "licence" not in credited.said


def test_the_result_is_the_reports_own_and_simulated_answers_need_their_option(export, tmp_path):
    simulate(make_study(**TWO | {"criteria": ["overall", "coherence"]}, names={"hmm": "Markov"}))
    plain = export("--examples", "1")
    assert "Result" not in plain.text and "result.png" not in plain.files
    assert "no result" in plain.said and "add --simulated" in plain.said
    site = export("--examples", "1", "--simulated")
    assert site.text.startswith("SIMULATED ANSWERS") and "result.png" in site.files
    call_command("run_study_analysis", "pilot", "--simulated", "--no-report", out=tmp_path / "r")
    results = json.loads((tmp_path / "r" / "results.json").read_bytes())
    assert {"sample", "result", "exploratory"} == set(results["standing"])
    for sentence, standing in zip(results["findings"], results["standing"], strict=True):
        assert (without_advice(sentence) in site.text) == (standing != "exploratory")
    assert "Markov" in site.text and "hmm" not in site.text and "only 4 songs" in site.text


def test_a_running_studys_result_is_provisional_and_says_nothing_of_a_participant(export):
    study = make_study(**TWO | {"task": "rate"}, trials=6, comments=True)
    people = [take_part(study, recruiter_id=f"PROLIFIC{number}") for number in range(3)]
    Trial.objects.update(comment="quagga")
    Study.objects.update(withdrawn={Trial.objects.first().melody.name: "Anna heard a click"})
    site = export("--examples", "1")
    assert "provisional" in site.text and "is left out of every table" in site.text
    for word in ("Anna", "quagga", "PROLIFIC", *(x.token for x in people), *map(str, people)):
        assert word not in site.html + site.said


@pytest.mark.parametrize("state", Study.State.values)
def test_only_a_closed_study_gets_no_warning_about_its_listeners(export, state):
    make_study(state, **TWO)
    assert ("no longer blind" in export("--examples", "1").said) == (state != "closed")


def test_a_running_follow_up_with_the_same_clips_gets_a_warning(export):
    make_study("closed", **TWO)
    assert "Another study" not in export("--examples", "1").said
    make_study(**TWO, slug="follow-up")
    assert "Another study that is still running" in export("--examples", "1").said


def test_anonymous_leaves_out_the_contact_and_the_ethics_details(export):
    ethics = {"researcher": "Ada Byron", "institution": "Ockham College", "approval": "IRB-7"}
    make_study(**TWO, contact="ada@example.org", ethics=ethics, title="Ockham College listens")
    details = ["ada@example.org", *ethics.values()]
    named, blind = export("--examples", "1"), export("--examples", "1", "--anonymous")
    assert all(each in named.text and each not in blind.html for each in details)
    assert "still says 'Ada Byron'" in export("--anonymous", "--credit", "By Ada Byron").said
    assert "still says 'Byron'" in export("--anonymous", "--credit", "By Byron's lab").said


def test_another_export_replaces_only_what_the_last_one_wrote(export):
    make_study(**TWO)
    folder = export("--all").folder
    own = {"CNAME": b"example.org", "clips/mine.flac": b"mine", "scores/08-01-x.png": b"mine"}
    for name, content in own.items():
        (folder / name).write_bytes(content)
    site = export("--examples", "1")
    assert own.items() <= site.files.items() and len(site.files) == len(own) + 2 + 2 * 3
    (folder / "index.html").write_text(edited := site.html + "<p>Our paper</p>", "utf-8")
    with pytest.raises(CommandError, match="you have edited it"):
        export()
    assert (folder / "index.html").read_text("utf-8") == edited


def test_a_folder_with_the_users_own_page_is_refused_untouched(export, tmp_path):
    make_study(**TWO)
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "index.html").write_text("mine")
    with pytest.raises(CommandError, match="your own file"):
        export()
    assert [x.read_text() for x in (tmp_path / "site").iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("origin", "credit", "warning"),
    [
        (CHORALES, "public domain", ""),
        (f"{SOURCES['nottingham'].credit} (from a local copy).", "GPL-3.0", ""),
        (f"{SOURCES['pop909'].credit}.", "POP909", "commercial"),
        (f"{SOURCES['hooktheory'].credit}.", "CC BY-NC-SA 3.0", "commercial"),
        ("Lead sheets imported from ada.", "", "not known"),
    ],
)
def test_a_corpus_is_credited_by_its_origin(origin, credit, warning):
    provenance = {"corpus": {"origin": origin}, "audio": {"soundfont": "TimGM6mb.sf2"}}
    _, music, sound = credits_of(provenance, "")
    assert credit in music.sentence and bool(credit) == bool(music.sentence)
    assert warning in music.warning and bool(warning) == bool(music.warning)
    assert "Tim Brechbill" in sound.sentence
