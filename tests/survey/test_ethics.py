"""`[ethics]` in the study file, the consent and the dashboard."""

from datetime import UTC, date, datetime
from html import escape

import pytest
import tomlkit
from django.utils import timezone

from harmonizers.errors import InputError
from survey.assignment import enrolment
from survey.languages.codes import SHIPPED
from survey.models import Cohort, Participant
from survey.stimuli.advice import cautions
from survey.stimuli.create import create_from_file
from survey.studyfile.default_texts import with_default_wording
from survey.studyfile.ethics_warnings import ethics_warnings
from survey.studyfile.language_warnings import language_warnings
from survey.studyfile.localize import in_language
from survey.studyfile.reader import StudyFile
from survey.studyfile.retention import Period
from survey.templatetags.page_filters import markdown
from tests.studies import make_study, parse_study_file
from tests.survey.admin_fixtures import client_of

ETHICS = {
    "institution": "Example University",
    "researcher": "NAME",
    "approval": "Board 2031/07",
    "retention": 10,
    "minimum_age": 16,
    "payment": "3 EUR",
    "complaints": "board@example.org",
}


def worded(**keys):
    text = tomlkit.dumps({"slug": "a", "corpus": "tones"} | keys)
    return with_default_wording(parse_study_file(text, "test"))


@pytest.mark.parametrize(
    ("written", "read"),
    [
        *[(each, Period(10, "year")) for each in (10, "10", "Ten years.", "10 Jahre", "１０年")],
        *[(each, Period(18, "month")) for each in (1.5, "18 months", "for 1.5 years", "18 mois")],
        ("a year", Period(1, "year")),
        ("90 days", Period(90, "day")),
        *[(each, date(2040, 3, 1)) for each in (date(2040, 3, 1), "until 2040-03-01")],
        (datetime(2040, 3, 1, 12), date(2040, 3, 1)),
        *[(each, None) for each in ("10 years after publication", "at least 5 years", "1/3/2040")],
    ],
)
def test_the_retention_is_read_as_people_write_it(written, read):
    protocol = worded(ethics={"retention": written})
    assert protocol.ethics.kept == read
    assert protocol.model_validate_json(protocol.model_dump_json()) == protocol
    assert ("cannot remind" in " ".join(ethics_warnings(protocol))) == (read is None)
    assert read or f"How long we keep your data: {written}" in protocol.consent


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        *[({"ethics": {"retention": each}}, "up to 100 years") for each in (0, -1, 2040, "2040")],
        ({"ethics": {"retention": "2040-02-30"}}, "no day 2040-02-30"),
        ({"ethics": {"retention": True}}, "ethics.retention"),
        ({"ethics": {"minimum_age": 0}}, "ethics.minimum_age"),
        ({"ethics": {"min_age": 18}}, "minimum_age"),
        ({"minimum_age": 18}, r"under \[ethics\]"),
        ({"ethics": {"standard_questions": []}}, "above the first"),
        ({"standard_questions": ["Age"]}, "not a standard question"),
        ({"translations": {"en": {"payment": "x"}}}, r"under \[translations.en.ethics\]"),
        ({"translations": {"en": {"ethics": {"payment": "x"}}}}, "no payment to translate"),
        (
            {"ethics": ETHICS, "translations": {"en": {"ethics": {"retention": "5 years"}}}},
            "promises the same",
        ),
    ],
)
def test_what_cannot_be_meant_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        worded(**keys)


def test_the_consent_has_every_value_in_every_language():
    translations = {"de": {"ethics": {"payment": "drei Euro", "retention": "10 Jahre"}}}
    protocol = worded(ethics=ETHICS, languages=["en", *SHIPPED], translations=translations)
    periods = {"en": "10 years", "de": "10 Jahre", "fr": "10 ans", "es": "10 años", "ko": "10년"}
    english = set(protocol.consent.splitlines())
    for code in protocol.languages:
        consent = in_language(protocol, code).consent
        payment = "drei Euro" if code == "de" else "3 EUR"
        values = ["Example University", "NAME", "Board 2031/07", "16", payment, "board@example.org"]
        for value in (*values, periods.get(code, "10年")):
            assert "".join(value.split()) in "".join(consent.split()), code
        assert code == "en" or not english & set(consent.splitlines())
    assert not list(ethics_warnings(protocol))
    untranslated = [each.rpartition("written: ")[2] for each in language_warnings(protocol)]
    assert untranslated == ["ethics.payment."] * 6


def test_a_date_is_worded_and_a_past_one_is_pointed_out():
    protocol = worded(ethics={"retention": date(2020, 3, 1)}, language="de")
    assert "bis zum 1. März 2020 auf" in protocol.consent
    assert "ended on 2020-03-01" in next(ethics_warnings(protocol))


def test_values_stay_text():
    value = "*a* _b_ `c` [d](https://example.org) <https://example.org> &amp; 5%(e)s \\\n\n# f"
    html = markdown(worded(ethics={"payment": value}).consent)
    assert f"<li>Payment: {escape(' '.join(value.split()))}</li>" in html


@pytest.mark.django_db
def test_the_build_names_what_a_consent_of_ones_own_leaves_out():
    own = {"consent": "Bei der example university, 110 Jahre lang."}
    study = make_study(ethics=ETHICS, languages=["en", "de"], translations={"de": own})
    (warning,) = (each for each in cautions(study) if "appear nowhere" in each)
    assert "in German is your own" in warning
    assert "them: researcher, approval, retention, payment, complaints." in warning


def test_a_file_without_the_keys_stores_none_of_them():
    stored = worded(languages=["en", "de"]).model_dump_json()
    assert '"ethics"' not in stored
    assert "standard_questions" not in stored


@pytest.mark.django_db
def test_a_frozen_study_keeps_what_was_promised():
    study = make_study(ethics=ETHICS, standard_questions=["age", "gender"], contact="a")
    enrolment.join(study)
    for old, new in [("retention = 10", "retention = 11"), ("= 16", "= 18"), ('"age", ', "")]:
        with pytest.raises(InputError, match=r"cannot change: (ethics|standard_questions)\."):
            create_from_file(StudyFile(study.study_file.replace(old, new), "test"))
    text = study.study_file.replace("retention = 10", 'retention = "10 years"')
    changed = create_from_file(StudyFile(text.replace('contact = "a"', 'contact = "b"'), "test"))
    assert changed.protocol == study.protocol.model_copy(update={"contact": "b"})


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("retention", "words"),
    [
        ("18 months", ["has passed", "until 28 February 2022, which is 18 months after"]),
        ("100 years", ["may be kept until 31 August 2120"]),
        ("2020-09-30", ["has passed", "until 30 September 2020."]),
        ("2200-01-01", ["may be kept until 1 January 2200."]),
    ],
)
def test_the_dashboard_says_when_the_period_has_passed(retention, words):
    study = make_study(ethics={"retention": retention})
    for year in (2019, 2020):
        enrolment.join(study, now=datetime(year, 8, 31, 12, tzinfo=UTC))
    for cohort in (Cohort.PREVIEW, Cohort.SIMULATED):
        enrolment.join(study, cohort, now=timezone.now())
    page = client_of("Study managers").get(f"/admin/survey/study/{study.pk}/change/").text
    assert [each for each in words if each not in page] == []
    assert ("has passed" in page) == ("has passed" in words)
    assert Participant.objects.count() == 4
