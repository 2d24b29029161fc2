"""Many participants from a few simulated ones. Simulating 20,000 would take ten minutes."""

from django.db import connection, transaction

from survey.models import Study

# Each table, with the columns that differ in a copy and the way to its rows' participant.
TABLES = {
    "participant": (["id"], "id IN ({people})"),
    "trial": (["id", "participant_id"], "participant_id IN ({people})"),
    "presentation": (["id", "trial_id"], "trial_id IN ({trials})"),
    "judgement": (["id", "presentation_id"], "presentation_id IN ({presentations})"),
}


@transaction.atomic
def multiply(study: Study, times: int) -> None:
    """Copy the study's simulated participants with their answers, on SQLite."""
    with connection.cursor() as cursor:
        step = 0
        for table in TABLES:
            cursor.execute(f"SELECT max(id) FROM survey_{table}")
            step = max(step, *cursor.fetchone())
        people = (
            "SELECT id FROM survey_participant "
            f"WHERE study_id = {study.pk} AND cohort = 'simulated' AND id <= {step}"
        )
        trials = f"SELECT id FROM survey_trial WHERE participant_id IN ({people})"
        presentations = f"SELECT id FROM survey_presentation WHERE trial_id IN ({trials})"
        copies = f"(VALUES {', '.join(f'({number})' for number in range(1, times))})"
        for table, (keys, theirs) in TABLES.items():
            changed = {key: f"{key} + {step} * column1" for key in keys}
            changed |= dict.fromkeys(("code", "token"), f"'sim-' || ({changed['id']})")
            cursor.execute(f"PRAGMA table_info(survey_{table})")
            values = ", ".join(changed.get(name, f'"{name}"') for _, name, *_ in cursor.fetchall())
            rows = theirs.format(people=people, trials=trials, presentations=presentations)
            cursor.execute(
                f"INSERT INTO survey_{table} SELECT {values} FROM {copies} "
                f"CROSS JOIN survey_{table} WHERE {rows}"
            )
