import pytest

from survey.assignment import enrolment
from survey.export import table as batches
from survey.export.judgement_table import judgement_table
from survey.export.participant_table import participant_table
from survey.export.response_table import response_rows, response_table
from survey.models import Cohort
from tests.studies import make_study, systems_in
from tests.survey.admin_fixtures import take_part

pytestmark = pytest.mark.django_db
QUESTIONS = [
    {"name": "genre", "label": "Genre?", "options": ["R&B", "Folk"]},
    {"name": "remark", "label": "Anything else?"},
]


def records(table):
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def test_the_response_columns_are_fixed():
    assert " ".join(response_table(make_study()).columns) == (
        "participant trial melody criterion system_a system_b winner rating_a rating_b "
        "duration_seconds status simulated country gender age musical_background "
        "harmony_knowledge attention_passed headphones_passed "
        "seconds_melody seconds_a seconds_b plays_melody plays_a plays_b song preference "
        "sample pilot"
    )


def test_a_row_holds_what_was_shown_and_answered():
    study = make_study(headphone_check=True)
    person = take_part(study, about={"country": "NA", "age": 31, "musical_background": "yes"})
    trial = person.trials.get(number=1)
    shown = systems_in(trial)
    rows = list(response_rows(study))
    assert rows[4] == (
        *(person.code, 1, trial.melody.name, "overall", *shown, "a", 4, 2, 360, "completed"),
        *("no", "NA", None, 31, "yes", None, None, "yes", 1.5, 2.5, None, None, None, 3),
        *(trial.melody.song, None, None, "no"),
    )
    assert [(row[3], *row[6:9]) for row in rows[:2]] == [
        ("harmonicity", "a", None, None),
        ("coherence", None, 4, 2),
    ]


def test_only_answered_trials_have_rows_and_the_attention_trial_has_none():
    study = make_study(attention_check=True)
    finished, stopped, _ = take_part(study), take_part(study, steps=3), take_part(study, steps=0)
    enrolment.exclude(finished, "A colleague")
    rows = [row for row in records(response_table(study)) if row["criterion"] == "overall"]
    assert [(row["participant"], row["trial"], row["status"]) for row in rows] == [
        *((finished.code, number, "excluded") for number in (1, 2, 3)),
        (stopped.code, 1, "incomplete"),
    ]
    assert rows[0]["attention_passed"] in ("yes", "no")
    assert [row["trials_answered"] for row in records(participant_table(study))] == [3, 1, 0]


@pytest.mark.parametrize("make_table", [response_table, participant_table])
def test_cohorts_and_studies_never_mix(study, make_table):
    real, _, simulated, _ = (take_part(study, cohort=cohort) for cohort in Cohort)
    take_part(make_study(slug="other"))
    for person, flag, stamp in (real, False, "no"), (simulated, True, "yes"):
        rows = records(make_table(study, simulated=flag))
        assert {(row["participant"], row["simulated"]) for row in rows} == {(person.code, stamp)}


def test_participants_are_anonymous_unless_asked_otherwise():
    study = make_study(questions=QUESTIONS)
    person = take_part(study, recruiter_id="007", genre="R&B", remark="I am Kim")
    enrolment.exclude(person, "Kim is an author")
    [anonymous] = records(participant_table(study))
    [full] = records(participant_table(study, identifying=True))
    assert anonymous["question_genre"] == "R&B"
    assert dict(full.items() - anonymous.items()) == {
        "recruiter_id": "007",
        "consented_at": person.consented_at.isoformat(timespec="seconds"),
        "exclusion_reason": "Kim is an author",
        "question_remark": "I am Kim",
    }
    assert person.token not in str(full)


def test_rows_are_read_a_batch_at_a_time(study, monkeypatch, django_assert_num_queries):
    codes = [take_part(study).code for _ in range(5)]
    monkeypatch.setattr(batches, "PARTICIPANTS_AT_ONCE", 2)
    rows = response_rows(study)
    with django_assert_num_queries(3):
        first = next(rows)
    assert [row[0] for row in [first, *rows]] == [code for code in codes for _ in range(15)]


def test_the_docs_list_the_columns_as_the_codebook_does(pytestconfig):
    study = make_study(optional_trials=1, comments=True)
    docs = (pytestconfig.rootpath / "docs" / "columns.md").read_text(encoding="utf-8")
    makers = response_table, judgement_table, participant_table
    tables = [make(study, identifying=True) for make in makers]
    for name, meaning in (column for table in tables for column in table.columns.items()):
        assert f"`{name}`: {meaning}" in docs
