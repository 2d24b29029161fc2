"""Adds the address that a recruiter's ID leads to, and moves History out of Django's own log."""

from typing import Any

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


def copy_history(apps: Any, schema_editor: Any) -> None:
    database = schema_editor.connection.alias
    entry = apps.get_model("survey", "HistoryEntry")
    studies = apps.get_model("survey", "Study").objects.using(database)
    logged = (
        apps.get_model("admin", "LogEntry")
        .objects.using(database)
        .filter(
            content_type__app_label="survey",
            content_type__model="study",
            object_id__in=[str(pk) for pk in studies.values_list("pk", flat=True)],
        )
    )
    fields = "object_id", "action_time", "user__username", "change_message"
    entry.objects.using(database).bulk_create(
        entry(study_id=int(study), at=at, username=username, deed=deed)
        for study, at, username, deed in logged.order_by("pk").values_list(*fields)
    )


class Migration(migrations.Migration):
    dependencies = [
        ("admin", "0003_logentry_add_action_flag_choices"),
        ("survey", "0005_own_files"),
    ]

    operations = [
        migrations.AddField(
            model_name="participant",
            name="finished_by_id",
            field=models.BooleanField(default=False, help_text="At the second address."),
        ),
        migrations.AddField(
            model_name="participant",
            name="second_token",
            field=models.CharField(
                blank=True, editable=False, max_length=32, null=True, unique=True
            ),
        ),
        migrations.CreateModel(
            name="HistoryEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("username", models.CharField(max_length=150)),
                ("deed", models.TextField()),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="history",
                        to="survey.study",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "history entries",
                "default_permissions": (),
            },
        ),
        migrations.RunPython(copy_history),
    ]
