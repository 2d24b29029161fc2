import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("survey", "0004_no_sides"),
    ]

    operations = [
        migrations.AddField(
            model_name="stimulus",
            name="files",
            field=models.JSONField(
                default=list, help_text="The researcher's files that it was made of."
            ),
        ),
        migrations.AddField(
            model_name="stimulus",
            name="image",
            field=models.CharField(
                default="", help_text="Its score, as a PNG file.", max_length=200
            ),
        ),
        migrations.AddField(
            model_name="stimulus",
            name="notes",
            field=models.JSONField(
                default=list, help_text="Its own melody, if it came from a file."
            ),
        ),
        migrations.AddField(
            model_name="stimulus",
            name="traits",
            field=models.JSONField(
                default=dict,
                help_text="What could give its system away. Release 1.0.0 stored none.",
            ),
        ),
        migrations.CreateModel(
            name="PlayedMidi",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("content", models.BinaryField()),
                (
                    "stimulus",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="midi",
                        to="survey.stimulus",
                    ),
                ),
            ],
        ),
    ]
