"""[names] in a study file, in the admin and in the editor, and changing it in a built study."""

import re
import shutil
import tomllib

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils.html import escape

from chordjury.deploy import plan, receive
from chordjury.deploy.study_rows import summary_of
from chordjury.protocol.preregistration import preregistration
from harmonizers.errors import InputError
from survey.export.judgement_table import judgement_table
from survey.jobs.freshness import fingerprint, why_out_of_date
from survey.jobs.kinds import REPORT
from survey.jobs.queue import enqueue
from survey.models import Cohort, Job, Stimulus, Study
from survey.stimuli.fairness import giveaways
from tests.chordjury.hosting.test_deploy_studies import sent_from_elsewhere
from tests.own_files import outputs
from tests.studies import make_study, parse_study_file
from tests.survey.admin_fixtures import staff, take_part
from tests.survey.editor.making import Maker, Tab
from tests.visitors import Visitor

pytestmark = pytest.mark.django_db
NAMES = {"key_h": "人间", "key_o": "C&E <b>"}
KEYS = {"systems": ["key_h", "key_o", "third"], "human": "key_h"}


def protocol_with(lines):
    text = 'slug = "s"\ncorpus = "c"\nsystems = ["valid", "ours", "v1.5"]\n'
    return parse_study_file(text + lines, "test")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('[names]\nvalit = "Human"', "'valit' is not a system. Did you mean 'valid'?"),
        ('[names]\nHuman = "valid"', "The key comes first"),
        ('[names]\nvalid = "X"\nours = "x"', "'valid' and 'ours' would both be printed as 'X'"),
        ('[names]\nvalid = "ours"', "would both be printed as 'ours'"),
        ('[names]\nvalid = " \\u200b"', "is blank"),
        (f'[names]\nvalid = "{"x" * 61}"', "has 61 characters"),
        ('[names]\nvalid = "\\beta"', "control character"),
        ("[names]\nvalid = 2024", "must be text in quotes"),
        ('[names]\nv1.5 = "New"', 'needs quotes, such as "v1.5"'),
        ("[names]\ntrials = 2", "Move it above the first [section]"),
        ('names = ["Human"]', "write a section [names]"),
        ('valid = "Human"', "goes under [names]"),
    ],
)
def test_wrong_names_are_refused(lines, message):
    with pytest.raises(InputError, match=re.escape(message)):
        protocol_with(lines)


def test_names_may_swap_keys_and_without_any_the_study_is_as_before():
    swapped = protocol_with('[names]\nvalid = "ours"\nours = " valid "')
    assert list(map(swapped.name_of, swapped.systems)) == ["ours", "valid", "v1.5"]
    unnamed = protocol_with('[names]\nours = "ours"').model_dump_json()
    assert unnamed == protocol_with("").model_dump_json() and '"names"' not in unnamed


@pytest.mark.slow
def test_create_study_renames_a_pilot_and_a_frozen_study_whose_files_are_gone(tmp_path):
    def create(old, new, *flags):
        file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")
        call_command("create_study", file, *flags)
        return Study.objects.get()

    def stored():
        return [*Stimulus.objects.values(), *study.participants.values(), *study.tallies.values()]

    file = tmp_path / "s.toml"
    call_command("new_study", outputs(tmp_path / "out", melodies=3), "--out", file)
    study = create("", "", "--pilot")
    take_part(study, cohort=Cohort.PILOT)
    shutil.rmtree(tmp_path / "out")
    before = stored()
    study = create("# [names]\n# human", "[names]\nhuman")
    assert (study.protocol.names, stored()) == ({"human": "Human"}, before)

    Study.objects.update(state="open")
    take_part(study := Study.objects.get())
    job, before = enqueue(REPORT, "The report", staff("Study makers"), study), stored()
    Job.objects.update(stage=Job.Stage.DONE, data_read=fingerprint(study, False))
    study = create('"Human"', '"Bach"')
    assert (study.study_file, stored()) == (file.read_text("utf-8"), before)
    assert "printed names" in why_out_of_date(Job.objects.get(pk=job.pk))
    change = {"key": "names.human", "old": "Human", "new": "Bach"}
    assert study.history.latest("pk").changes == [change]
    file.write_text(file.read_text("utf-8").replace('stimuli = "out"', 'stimuli = "new"'), "utf-8")
    study = create('"Bach"', '"J. S. Bach"')
    assert tomllib.loads(study.study_file)["names"] == study.protocol.names
    assert (study.protocol.name_of("human"), stored()) == ("J. S. Bach", before)


def test_the_admin_prints_names_and_listeners_and_exports_do_not(admin_client):
    design = {"task": "rate", "versions": 2, "against": "key_o", "references": ["key_r"]}
    design["planned_comparison"] = {"a": "key_h", "b": "key_o"}
    study = make_study(**KEYS, **design, names=NAMES | {"key_r": "Prompt"})
    Stimulus.objects.filter(system="key_o").update(seconds=9)
    person = take_part(study)
    for page in (
        reverse("admin:survey_study_change", args=[study.pk]),
        reverse("admin:survey_study_audition", args=[study.pk]),
        reverse("admin:survey_participant_change", args=[person.pk]),
        reverse("admin:survey_judgement_changelist") + "?system=key_o",
    ):
        text = admin_client.get(page).text
        shown = re.sub(r'="[^"]*"|<pre.*?</pre>', "", text, flags=re.DOTALL)
        assert escape(NAMES["key_o"]) in shown and "key_" not in shown, page
    (warning,) = (each for each in giveaways(study) if each["kind"] == "length")
    assert warning["systems"] == ["key_o"] and "'C&E <b>' is longer" in warning["message"]
    assert not re.search("人间|C&|Prompt", Visitor().reach("trial-1").text)
    assert not re.search("人间|C&", str(list(judgement_table(study, False).rows)))


def test_the_preregistration_ties_each_name_to_its_key():
    planned = {"a": "key_h", "b": "key_o"}
    text = preregistration(make_study(**KEYS, names=NAMES, planned_comparison=planned))
    assert "人间 ('key_h' in the data)" in text and text.count("key_") == 2


def test_the_admins_form_renames_a_frozen_study_and_merges_with_another_tab(admin_client):
    take_part(study := make_study(**KEYS, names={"third": "Old"}))
    page = reverse("editor:names", args=[study.pk])
    one, other = Tab(admin_client, page), Tab(admin_client, page)
    field = {x.label.split()[-1]: x.name for x in admin_client.get(page).context["form"]}
    assert one.send({field["key_h"]: "Human", field["third"]: ""}).status_code == 302
    assert "would both be printed as" in other.send({field["key_o"]: "Human"}).text
    assert other.send({field["key_o"]: "β-VAE"}).status_code == 302
    study.refresh_from_db()
    names = {"key_h": "Human", "key_o": "β-VAE"}
    assert study.protocol.names == tomllib.loads(study.study_file)["names"] == names
    assert study.participants.completed().count() == 1


@pytest.mark.slow
def test_the_editor_keeps_edits_and_drops_names(tmp_path):
    maker, folder = Maker(), outputs(tmp_path / "out", ("human", "other", "ours"), melodies=3)
    maker.upload(folder, "slug = 'a'\n[names]\nhuman = 'Bach'\nother = 'Other one'")
    page = maker.save("music", {"role1": "", "name2": "Ours v2"})
    assert "the printed name of &#x27;other&#x27;" in page.text
    maker.save("recruiting", {"max_participants": "9"})
    maker.build()
    assert Study.objects.get().protocol.names == {"human": "Bach", "ours": "Ours v2"}


@pytest.mark.parametrize(("cohort", "limit"), [(Cohort.PILOT, 9), (Cohort.REAL, 30)])
def test_deploy_takes_new_names_to_a_study_that_stays(cohort, limit):
    renamed = sent_from_elsewhere(**KEYS, max_participants=9, names=NAMES)
    unnamed = sent_from_elsewhere(**KEYS, max_participants=9)
    take_part(study := make_study(**KEYS, max_participants=limit), cohort=cohort)
    (line,) = plan.change_to_names({"studies": receive.studies()}, "pilot", summary_of(renamed))
    assert "key_h = 人间" in line
    assert receive.store_study(renamed, "open", "me") == "renamed"
    assert receive.store_study(unnamed, "open", "me") in ("same", "kept")
    study.refresh_from_db()
    assert study.protocol.names == tomllib.loads(study.study_file)["names"] == NAMES
    assert (study.protocol.max_participants, study.participants.get().saved_in) == (limit, None)
