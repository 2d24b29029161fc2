"""Makes the tables for trials of any number of clips. The next migration fills them."""

import django.db.models.deletion
from django.db import migrations, models


def _id() -> tuple[str, models.Field]:
    return "id", models.BigAutoField(
        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
    )


def _owner(model: str, related_name: str) -> models.Field:
    return models.ForeignKey(
        model, django.db.models.deletion.CASCADE, related_name=related_name, db_index=False
    )


class Migration(migrations.Migration):
    dependencies = [("survey", "0001_initial")]

    operations = [
        migrations.RenameModel("Melody", "PoolMelody"),
        migrations.AlterModelOptions("poolmelody", {"verbose_name_plural": "pool melodies"}),
        migrations.AddField(
            "stimulus", "seconds", models.FloatField(default=0), preserve_default=False
        ),
        migrations.CreateModel(
            "Presentation",
            [
                _id(),
                ("trial", _owner("survey.trial", "presentations")),
                (
                    "stimulus",
                    models.ForeignKey(
                        "survey.stimulus", django.db.models.deletion.RESTRICT, related_name="+"
                    ),
                ),
                ("judged", models.BooleanField(help_text="False for a reference.")),
                ("position", models.PositiveSmallIntegerField(help_text="Among its kind, from 1.")),
                ("seconds", models.FloatField(null=True)),
                ("plays", models.PositiveSmallIntegerField(null=True)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("trial", "judged", "position"), name="position_once"
                    ),
                    models.UniqueConstraint(fields=("trial", "stimulus"), name="presented_once"),
                ]
            },
        ),
        migrations.CreateModel(
            "Judgement",
            [
                _id(),
                ("presentation", _owner("survey.presentation", "judgements")),
                ("criterion", models.CharField(max_length=40)),
                (
                    "rank",
                    models.PositiveSmallIntegerField(
                        null=True, help_text="1 is best; a tie is 1 and 1."
                    ),
                ),
                ("rating", models.PositiveSmallIntegerField(null=True)),
                ("label", models.CharField(max_length=300, blank=True)),
                (
                    "preference",
                    models.SmallIntegerField(
                        null=True,
                        help_text="If graded: from 2 for clearly this clip to -2 for clearly the other.",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("presentation", "criterion"), name="judgement_once"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(rank__range=(1, 8)), name="rank_fits"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(rating__range=(0, 100)), name="rating_fits"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(preference__range=(-2, 2)), name="preference_fits"
                    ),
                ]
            },
        ),
    ]
