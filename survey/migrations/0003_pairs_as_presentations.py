"""Moves each A and B into a presentation with its judgements.

In SQL, which takes seconds where the ORM would take minutes. It is a migration of its own because
PostgreSQL cannot alter a table in the transaction that changed its rows.
"""

import json
import tomllib
from typing import Any

from django.db import migrations

CLIPS = [
    "UPDATE survey_stimulus SET seconds = (SELECT m.seconds FROM survey_poolmelody m WHERE m.id = melody_id)",
    """INSERT INTO survey_stimulus (melody_id, system, chords, audio, seconds)
       SELECT id, '(melody alone)', '', audio, seconds FROM survey_poolmelody ORDER BY id""",
]
PRESENTATIONS = """
    INSERT INTO survey_presentation (trial_id, judged, "position", stimulus_id, seconds, plays)
    SELECT t.id, FALSE, 1, s.id, t.seconds_melody, t.plays_melody FROM survey_trial t
        JOIN survey_stimulus s ON s.melody_id = t.melody_id AND s.system = '(melody alone)'
    UNION ALL SELECT id, TRUE, 1, stimulus_a_id, seconds_a, plays_a FROM survey_trial
    UNION ALL SELECT id, TRUE, 2, stimulus_b_id, seconds_b, plays_b FROM survey_trial
    ORDER BY 1, 2, 3
"""
JUDGEMENTS = """
    INSERT INTO survey_judgement (presentation_id, criterion, "rank", rating, label)
    SELECT p.id, a.criterion,
        CASE a.winner WHEN 'a' THEN p."position" WHEN 'b' THEN 3 - p."position" END,
        CASE p."position" WHEN 1 THEN a.rating_a ELSE a.rating_b END, ''
    FROM survey_answer a JOIN survey_presentation p ON p.trial_id = a.trial_id AND p.judged
    ORDER BY a.id, p."position"
"""
TALLIES = [
    """INSERT INTO survey_tally (study_id, cohort, kind, "first", "second", "count")
       SELECT study_id, cohort, 'slot', "second", '1', SUM("count") FROM survey_tally
       WHERE kind = 'sides' GROUP BY study_id, cohort, "second" """,
    """UPDATE survey_tally SET kind = 'slot', "second" = '0' WHERE kind = 'first'""",
]


def hold_against_reworded_harmonicity(apps: Any, schema_editor: Any) -> None:
    """1.0.0 stored these two criteria with no ranking if the study file reworded harmonicity."""
    for study in apps.get_model("survey", "Study").objects.using(schema_editor.connection.alias):
        written = tomllib.loads(study.study_file).get("criteria", [])
        protocol = json.loads(study.protocol_json)
        if any(each["name"] == "harmonicity" and each["ranked"] for each in protocol["criteria"]):
            for criterion in protocol["criteria"]:
                if (
                    criterion["name"] in ("coherence", "chord_progression")
                    and criterion["name"] in written
                ):
                    criterion["held_against"] = "harmonicity"
            study.protocol_json = json.dumps(protocol)
            study.save(update_fields=["protocol_json"])


class Migration(migrations.Migration):
    dependencies = [("survey", "0002_presentations")]

    operations = [
        migrations.RunSQL([*CLIPS, PRESENTATIONS, JUDGEMENTS, *TALLIES]),
        migrations.RunPython(hold_against_reworded_harmonicity),
    ]
