"""Drops what the last migration moved."""

from django.db import migrations

SIDES = ("stimulus_a", "stimulus_b")
LISTENING = [
    f"{measure}_{clip}" for measure in ("seconds", "plays") for clip in ("melody", "a", "b")
]


class Migration(migrations.Migration):
    dependencies = [("survey", "0003_pairs_as_presentations")]

    operations = [
        migrations.DeleteModel("Answer"),
        migrations.RemoveConstraint("trial", "two_stimuli"),
        *(migrations.RemoveField("trial", name) for name in (*LISTENING, *SIDES)),
        *(migrations.RemoveField("poolmelody", name) for name in ("audio", "seconds")),
    ]
