"""Factors, samples, excerpts, practice, screening and the other keys of docs/designs.md."""

import re
from html import unescape
from shutil import copytree

import pytest

from survey.editor.draft_pages import STEPS
from survey.models import Study, StudyDraft
from tests.own_files import outputs, recording, version
from tests.queue import finished
from tests.servers import ROOT
from tests.survey.admin_fixtures import take_part
from tests.survey.editor.making import Tab, zipped
from tests.survey.editor.test_what_is_offered import give_pattern, summary

DESIGNS = ROOT / "fixtures" / "designs"
BUILT = ("emotion", "samples")  # the others' builds are those of create_study, and tested there
PLAYS = "[[questions]]\nname='plays'\nlabel='Play?'\noptions=['Yes', 'No']\nscreen_out=['No']"


def page(maker, step):
    return unescape(maker.client.get(f"/admin/builder/{maker.draft.pk}/{step}/").text)


def errors(maker, step, changes):
    """By field. The page must still hold what was entered."""
    before, tab = maker.draft.text, maker.tab(step)
    response = tab.send(changes)
    assert (response.status_code, maker.draft.text) == (200, before)
    kept = tab.showing(response).values
    assert all(
        kept[name] in (text, [text], text.replace("\n", "\r\n")) for name, text in changes.items()
    )
    return {name: " ".join(own) for name, own in response.context["form"].errors.items()}


def sentence(text):
    return re.search(r"A listener [^<]*", text)[0]


@pytest.fixture
def moods(tmp_path):
    for tune in range(3):
        version(tmp_path / "moods" / f"tune{tune}" / "human.mid", tune)
        for chord, name in enumerate(["glad_1", "glad_2", "sad_1", "sad_2"]):
            version(tmp_path / "moods" / f"tune{tune}" / f"ours_{name}.mid", tune, chord % 3)
    return tmp_path / "moods"


@pytest.mark.slow
@pytest.mark.parametrize("file", sorted(DESIGNS.glob("*.toml")), ids=lambda file: file.stem)
def test_an_example_passes_through_every_step_unchanged(maker, file):
    maker.upload(DESIGNS, text := file.read_text("utf-8"))
    for step in STEPS:
        maker.save(step)
    assert maker.draft.text == text
    assert "disabled" not in (last := page(maker, "build"))
    if file.stem in BUILT:
        assert sentence(maker.build().text) == sentence(last)
        assert Study.objects.get().study_file == text


def test_a_plain_study_has_every_fold_closed(maker, folder):
    maker.upload(folder)
    for step in "task", "criteria", "questions", "recruiting":
        assert not re.search(r"<details[^>]* open", page(maker, step))
    assert "screened_out_url" not in page(maker, "recruiting")
    maker.save("task", {"practice": "1"})
    assert len(re.findall(r"<details[^>]* open", page(maker, "task"))) == 1


def test_a_patterns_placeholders_are_factors_and_samples(maker, moods):
    maker.upload(moods, pattern="{melody}/{system}_{mood}_{sample}.mid")
    assert (maker.keys["factors"], maker.keys["systems"]) == (["mood"], ["human", "ours"])
    music = page(maker, "music")
    assert "3 melodies and 2 systems" in music and "tune2, sad" in music
    assert music.count('"has">2<') == 6
    facts = summary(maker)
    assert (facts["Melodies"], facts["Levels of mood"]) == ("3", "glad; sad")
    assert facts["Samples of a melody"] == "ours: 2"
    maker.save("task", {"trials": "6"})
    assert "gives 4 trials" in errors(maker, "task", {"trials": "5", "practice": "1"})["trials"]


@pytest.mark.parametrize("first", ["", "{melody}/{system}.mid"])
def test_systems_that_were_misread_do_not_spoil_the_pattern_that_mends_them(maker, moods, first):
    maker.upload(moods, pattern=first)
    assert len(maker.keys["systems"]) > 2
    give_pattern(maker, "{melody}/{system}_{mood}_{sample}.mid")
    assert (maker.keys["factors"], maker.keys["systems"]) == (["mood"], ["human", "ours"])


def test_levels_are_translated_and_go_with_their_factor(maker, moods):
    maker.upload(moods, pattern="{melody}/{system}_{mood}_{sample}.mid")
    maker.save("criteria", {"overall-label": "Is it {mood}?"})
    maker.save("languages", {"languages": ["en", "de"]})
    maker.save("languages/de", {"levels-mood-1": "traurig"})
    assert maker.keys["translations"]["de"]["levels"] == {"mood": {"sad": "traurig"}}
    notes = unescape(give_pattern(maker, "{melody}/{system}.mid").text)
    assert "factors" not in maker.keys and not maker.keys["translations"]["de"]["levels"]
    assert "would see {mood} with its braces" in notes and "translation of 'mood'" in notes


@pytest.mark.parametrize("name", ["tempo", "9"])
def test_a_factor_with_an_unusable_name_keeps_the_upload(maker, moods, name):
    failed = maker.upload(moods, pattern=f"{{melody}}/{{system}}_{{{name}}}_{{sample}}.mid")
    assert f"cannot be named '{name}'" in unescape(failed.text)
    assert "upload=" in failed.text


def test_a_tables_factors_are_named_beside_the_pattern(maker, tmp_path):
    folder = copytree(DESIGNS, tmp_path / "mine")
    (folder / "emotion.csv").rename(folder / "stimuli.csv")
    assert "name it as a factor" in maker.upload(folder).text
    finished(maker.client, maker.source_tab().send({"factors": "Emotion"}))
    assert summary(maker)["Levels of emotion"] == "happier; sadder"
    finished(maker.client, maker.source_tab().send())
    assert maker.keys["factors"] == ["emotion"]


def test_samples_are_recognised_unless_a_study_file_says_how_to_read(maker):
    assert "taken as samples" in maker.upload(DESIGNS / "samples").text
    assert maker.keys["stimuli"] == "outputs.zip/{melody}/{system}_{sample}.abc"
    give_pattern(maker, "{melody}/{system}.abc")
    assert len(maker.keys["systems"]) == 4
    maker.upload(DESIGNS / "samples", "slug = 'a'\nstimuli = 'samples'")
    assert maker.keys["stimuli"] == "samples"


def test_the_guessed_pattern_fits_the_next_upload(maker):
    finished(maker.client, maker.send([("zip", "a.zip", zipped(DESIGNS / "samples", "may/"))]))
    tab, later = maker.source_tab(), [("zip", "b.zip", zipped(DESIGNS / "samples", "june/"))]
    fields = {name: tab.values[name] for name in ("shown", "pattern")}
    finished(maker.client, maker.send(later, tab.url, **fields))
    assert maker.keys["stimuli"] == "b.zip/*/{melody}/{system}_{sample}.abc"


def test_long_clips_get_an_excerpt_which_stays_away_once_removed(maker, tmp_path):
    for tune in range(3):
        for chord, system in enumerate(["human", "ours"]):
            version(tmp_path / "long" / f"t{tune}" / f"{system}.mid", tune, chord, 120, bars=30)
    assert "chosen for you" in maker.upload(tmp_path / "long").text
    assert maker.keys["bars"] == [1, 8]
    short = sentence(page(maker, "build"))
    assert "end before" in errors(maker, "task", {"bars": "40 to 48"})["bars"]
    maker.save("task", {"bars": ""})
    assert sentence(page(maker, "build")) != short
    give_pattern(maker, "{melody}/{system}.mid")
    assert "bars" not in maker.keys


def test_recordings_are_cut_by_seconds_only(maker, tmp_path):
    for seed in range(6):
        recording(tmp_path / "takes" / f"t{seed // 2}" / f"{'ab'[seed % 2]}.wav", seed)
    maker.upload(tmp_path / "takes")
    assert "bars" not in maker.tab("task").values
    maker.save("task", {"seconds": "0-1.5"})
    assert maker.keys["seconds"] == [0, 1.5]


def test_what_cannot_work_in_a_task_is_a_field_error(maker, folder):
    maker.upload(folder)
    for changes, field, words in [
        ({"bars": "8"}, "bars", "both ends"),
        ({"bars": "4 to 2"}, "bars", "ends before it begins"),
        ({"bars": "1-2", "seconds": "0-2"}, "seconds", "Empty one"),
        ({"practice": "2"}, "trials", "the files give 4"),
        ({"optional_trials": "-1"}, "optional_trials", "0"),
        ({"share0": "50"}, "share0", "one version on a page"),
        ({"task": "label", "share0": "100"}, "share0", "less than 100"),
        ({"task": "label", "share0": "60", "share1": "40"}, "share0", "add up to 100%"),
        ({"task": "rate", "versions": "1", "against": "ours"}, "against", "two or more"),
        ({"feedback": "on"}, "feedback", "right answers"),
    ]:
        assert words in errors(maker, "task", changes).get(field, ""), changes


def test_a_change_of_task_or_versions_says_what_it_removes(maker, folder):
    maker.upload(folder)
    maker.save("task", {"against": "human", "comments": "on"})
    said = maker.save("task", {"task": "label", "share0": "50", "feedback": "on"}).text
    assert "the version that is on every page" in said and "against" not in maker.keys
    assert (maker.keys["shares"], maker.keys["feedback"]) == ({"human": 0.5}, True)
    said = maker.save("task", {"task": "rank"}).text
    assert "the shares of the trials" in said and "telling listeners their result" in said
    assert not {"shares", "feedback"} & maker.keys.keys() and maker.keys["comments"]
    maker.save("task", {"against": "ours"})
    assert "on every page" in maker.save("music", {"role3": ""}).text


def test_two_tabs_change_different_shares(maker, folder):
    maker.upload(folder, "slug='a'\ntask='label'\nreferences=['melody']\nshares={human=0.333}")
    first, second = maker.tab("task"), maker.tab("task")
    first.send({"share1": "20"})
    second.send({"share2": "46.7"})
    assert maker.keys["shares"] == {"human": 0.333, "other": 0.2, "ours": 0.467}


def test_points_fit_their_scale_and_their_translation_follows_them(maker, folder):
    maker.upload(
        folder, "slug = 'a'\ntask = 'rate'\ncriteria = ['overall']\nlanguages = ['en', 'de']"
    )
    scale = {"overall-lowest": "-1", "overall-highest": "1"}
    assert (
        "3 points"
        in errors(maker, "criteria", scale | {"overall-points": "a\nb"})["overall-points"]
    )
    maker.save("criteria", scale | {"overall-points": "Sad\nNeither\nGlad"})
    assert "criteria-overall-low" not in maker.tab("languages/de").values
    maker.save("languages/de", {"criteria-overall-points": "Traurig\nWeder\nFroh"})
    maker.save("criteria", {"overall-points": "Glad\nNeither\nGrim"})
    words = maker.keys["translations"]["de"]["criteria"]["overall"]
    assert words["points"] == ["Froh", "Weder", "Grim"] and "disabled" in page(maker, "build")
    maker.save("languages/de", {"criteria-overall-points": "Froh\nWeder\nDüster"})
    assert "disabled" not in page(maker, "build")
    said = maker.save("task", {"task": "rank"}).text
    assert "Glad / Neither / Grim" in said and "Froh / Weder / Düster" in said


def test_a_new_criterion_with_points_is_saved_once(maker, folder):
    maker.upload(folder)
    tab = maker.tab("criteria")
    new = {"New-label": "Fit", "New-highest": "2", "New-points": "No\nYes"}
    assert [tab.send(new).status_code for _ in range(2)] == [302, 302]
    assert maker.draft.text.count('"Fit"') == 1


def test_screening_stays_with_its_option(maker, folder):
    maker.upload(folder, f"slug = 'a'\n{PLAYS}")
    maker.save("questions", {"plays-options": "No\nYes"})
    assert maker.keys["questions"][0]["screen_out"] == ["No"]
    assert "takes the place of" in maker.save("questions", {"plays-options": "Yes\nNever"}).text
    assert maker.keys["questions"][0]["screen_out"] == ["Never"]
    for changes, words in [
        ({"plays-options": "Not at all\nOften"}, "'Never'"),
        ({"plays-screen_out": "Yes\nNever"}, "nobody"),
        ({"plays-when": "after"}, "too late"),
    ]:
        assert words in errors(maker, "questions", changes)["plays-screen_out"]
    maker.save("questions", {"plays-screen_out": "", "plays-when": "after"})
    assert maker.keys["questions"][0].keys() == {"name", "label", "options", "when"}


def test_the_link_for_the_screened_out_changes_in_a_frozen_study(maker, folder):
    maker.upload(folder, f"slug = 'a'\nsystems = ['human', 'ours']\nmelodies = 3\n{PLAYS}")
    assert "https://" in errors(maker, "recruiting", {"screened_out_url": "x"})["screened_out_url"]
    maker.build()
    Study.objects.update(state="open")
    take_part(study := Study.objects.get())
    tab = Tab(maker.client, f"/admin/builder/study/{study.pk}/recruiting/")
    finished(maker.client, tab.send({"screened_out_url": "https://example.org/no"}))
    assert Study.objects.get().protocol.screened_out_url == "https://example.org/no"


def test_the_summary_says_what_a_listener_does(maker, tmp_path):
    keys = "task = 'rate'\nreferences = ['melody']\npractice = 1\ntrials = 2\noptional_trials = 2"
    maker.upload(outputs(tmp_path / "five"), f"slug = 'a'\n{keys}")
    assert re.fullmatch(
        r"A listener answers 5 questions, practises on 1 page, rates 2 versions after the melody "
        r"alone on each of 2 pages, and may go on for up to 2 more pages, which takes about "
        r"\d+ to \d+ minutes\.",
        sentence(page(maker, "build")),
    )


def test_an_inventory_of_release_1_1_0_still_opens(maker, folder):
    maker.upload(folder)
    stored = {key: maker.draft.inventory[key] for key in ("layout", "files", "notes")}
    StudyDraft.objects.update(inventory=stored)
    for step in STEPS:
        maker.save(step)
    assert sentence(page(maker, "build")).endswith("the build will say how long that takes.")
