"""Jobs store a key in place of an import path, and django-tasks-db's table goes."""

from typing import Any

from django.db import migrations, models

KEYS = {
    "survey.builder.kinds:LOOK": "scan",
    "survey.builder.kinds:BUILD": "build",
    "survey.builder.kinds:ADJUST": "adjust",
    "survey.builder.kinds:DELETE": "delete",
    "survey.admin.downloads:QUEUED": "download",
    "analysis.views:RESULTS": "results",
    "analysis.views:REPORT": "report",
}
QUEUE_APP = "django_tasks_database"


def store_keys(apps: Any, schema_editor: Any) -> None:
    jobs = apps.get_model("survey", "Job").objects.using(schema_editor.connection.alias)
    for path, key in KEYS.items():
        jobs.filter(kind=path).update(kind=key)


def store_paths(apps: Any, schema_editor: Any) -> None:
    jobs = apps.get_model("survey", "Job").objects.using(schema_editor.connection.alias)
    for path, key in KEYS.items():
        jobs.filter(kind=key).update(kind=path)


def remove_queue_app(apps: Any, schema_editor: Any) -> None:
    """Its rows only repeat the jobs' ids. Its permissions go with its content type."""
    schema_editor.execute(f"DROP TABLE IF EXISTS {QUEUE_APP}_dbtaskresult")
    schema_editor.execute("DELETE FROM django_migrations WHERE app = %s", [QUEUE_APP])
    types = apps.get_model("contenttypes", "ContentType").objects
    types.using(schema_editor.connection.alias).filter(app_label=QUEUE_APP).delete()


class Migration(migrations.Migration):
    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("contenttypes", "0002_remove_content_type_name"),
        ("survey", "0013_submissions_and_ids_in_any_case"),
    ]

    operations = [
        migrations.RemoveField("job", "task_id"),
        migrations.AlterField(
            "job",
            "kind",
            models.CharField(help_text="A key of `survey.jobs.kinds`.", max_length=100),
        ),
        migrations.RunPython(store_keys, store_paths),
        migrations.RunPython(remove_queue_app, migrations.RunPython.noop),
    ]
