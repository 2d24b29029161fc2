from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("survey", "0014_job_keys"),
    ]

    operations = [
        migrations.RenameModel("Sketch", "StudyDraft"),
        migrations.RenameField("job", "sketch", "draft"),
        migrations.AlterField(
            "studydraft",
            "upload",
            models.ForeignKey("survey.Upload", models.PROTECT, null=True, related_name="drafts"),
        ),
    ]
