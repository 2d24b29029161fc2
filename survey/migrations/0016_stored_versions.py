from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("survey", "0015_study_drafts")]

    operations = [
        migrations.RenameModel("PlayedMidi", "StoredVersion"),
        migrations.AlterField(
            "storedversion",
            "stimulus",
            models.OneToOneField("survey.stimulus", models.CASCADE, related_name="version"),
        ),
        migrations.AddField("storedversion", "format", models.PositiveSmallIntegerField(default=1)),
        migrations.AlterField(
            "stimulus",
            "notes",
            models.JSONField(default=list, help_text="Its melody, if not the pool's."),
        ),
    ]
