"""A study's rows as plain data, for a database that has other keys.

Fields are taken from the models' metadata, so a new one travels without a change here.
"""

import hashlib
import json
import tomllib
from collections import defaultdict
from itertools import groupby
from typing import Any, TypedDict

from django.core import serializers
from django.db import models, transaction
from django.utils import timezone

from chordjury.deploy.plan import StudySummary
from survey.changes import change_study
from survey.models import HeadphoneRound, PoolMelody, Stimulus, StoredVersion, Study
from survey.rebuild import clear_for_rebuild
from survey.stimuli.renaming import without_names
from survey.withdrawn_melodies import carried_over

# Each with its way to the study, and after all that it refers to.
SENT: dict[type[models.Model], str] = {
    Study: "pk",
    PoolMelody: "study",
    Stimulus: "melody__study",
    StoredVersion: "stimulus__melody__study",
    HeadphoneRound: "study",
}
# These tell of the study's life in one database, and are no part of its design.
OWN_TO_A_SITE = ("state", "revision", "erased", "deleting", "created_at")


class Row(TypedDict):
    model: str
    pk: int
    fields: dict[str, Any]


def rows_of(study: Study) -> list[Row]:
    """Keys count from 0 in each model, so that one design has the same rows in every database."""
    rows: list[Row] = []
    numbers: dict[Any, dict[int, int]] = defaultdict(dict)
    for model, way in SENT.items():
        stored = model._base_manager.filter(**{way: study.pk}).order_by("pk")
        for row in serializers.serialize("python", stored):
            numbers[model][row["pk"]] = row["pk"] = len(numbers[model])
            for link in _links(model):
                if (key := row["fields"][link.name]) is not None:
                    row["fields"][link.name] = numbers[link.related_model][key]
            rows.append(row)
    for name in OWN_TO_A_SITE:
        del rows[0]["fields"][name]
    return list(json.loads(json.dumps(rows, default=str)))


def digest_of(rows: list[Row]) -> str:
    """Withdrawals and printed names travel with a study, but can change without replacing it."""
    fields = {name: value for name, value in rows[0]["fields"].items() if name != "withdrawn"}
    fields["study_file"] = without_names(tomllib.loads(fields["study_file"]))
    fields["protocol_json"] = without_names(json.loads(fields["protocol_json"]))
    return _digest([rows[0] | {"fields": fields}, *rows[1:]])


def summary_of(rows: list[Row]) -> StudySummary:
    names = json.loads(rows[0]["fields"]["protocol_json"]).get("names", {})
    return {"digest": digest_of(rows), "music": _digest(rows[1:]), "names": names}


def _digest(rows: object) -> str:
    return hashlib.sha256(json.dumps(rows, sort_keys=True).encode()).hexdigest()


@transaction.atomic
def store(rows: list[Row], state: str, who: str) -> Study:
    """A study of that slug keeps its row, and so its link, state, colleagues and history.

    It is refused if it has real participants, and its pilot's answers are saved first.
    """
    with carried_over(rows[0]["fields"]["slug"], who):
        study = _store(rows, state, who)
    study.refresh_from_db()
    return study


def _store(rows: list[Row], state: str, who: str) -> Study:
    sent, *parts = (each.object for each in serializers.deserialize("python", rows))
    assert isinstance(sent, Study)
    design = {name: getattr(sent, name) for name in rows[0]["fields"]}
    if study := Study.objects.filter(slug=sent.slug).first():
        clear_for_rebuild(study, who)
        deed = "Replaced the study by deploy."
        change_study(study, who, deed, **design, created_at=timezone.now(), erased=0)
        study.uploads.clear()  # or the next edit in the browser would go back to the old files
    else:
        study = Study.objects.create(**design, state=state)
        study.history.create(username=who, deed="Sent the study by deploy.")
    keys: dict[Any, list[int]] = {Study: [study.pk]}
    for model, group in groupby(parts, lambda each: each.__class__):
        objects = list(group)
        for each in objects:
            each.pk = None
            for link in _links(model):
                if (number := getattr(each, link.attname)) is not None:
                    setattr(each, link.attname, keys[link.related_model][number])
        keys[model] = [each.pk for each in model._base_manager.bulk_create(objects, 500)]
    return study


def _links(model: type[models.Model]) -> list["models.Field[Any, Any]"]:
    return [field for field in model._meta.fields if field.is_relation]
