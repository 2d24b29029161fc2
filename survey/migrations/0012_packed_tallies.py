"""A cohort's counts become one row, from one for each count."""

import json
import zlib
from array import array
from itertools import product
from typing import Any

from django.db import migrations, models


def pack(apps: Any, schema_editor: Any) -> None:
    """Into the row that counts the places, in the order that `CountTable` has at this migration."""
    tallies = apps.get_model("survey", "Tally").objects.using(schema_editor.connection.alias)
    for kept in tallies.filter(kind="places"):
        protocol = json.loads(kept.study.protocol_json)
        systems = protocol["systems"]
        melodies = list(kept.study.melodies.order_by("pk").values_list("name", flat=True))
        keys = [
            ("places", "", ""),
            ("dropouts", "", ""),
            *product(["system"], systems, [""]),
            *product(["sides"], systems, systems),
            # Release 1.0.0 had only pairs.
            *product(["slot"], systems, map(str, range(protocol.get("versions", 2)))),
            *product(["position"], systems, map(str, range(protocol["trials"]))),
            *product(["melody"], melodies, [""]),
            *product(["heard"], melodies, systems),
        ]
        rows = tallies.filter(study=kept.study, cohort=kept.cohort)
        counts = {row[:3]: row[3] for row in rows.values_list("kind", "first", "second", "count")}
        kept.packed = zlib.compress(array("i", [counts.get(key, 0) for key in keys]))
        kept.save(update_fields=["packed"])
    tallies.exclude(kind="places").delete()


class Migration(migrations.Migration):
    dependencies = [("survey", "0011_quota_and_stale_translations")]

    operations = [
        migrations.AddField(
            "tally",
            "packed",
            models.BinaryField(
                default=b"", help_text="A `CountTable`: 32-bit integers, compressed by zlib."
            ),
            preserve_default=False,
        ),
        migrations.RunPython(pack),
        migrations.RemoveConstraint("tally", "tally_once"),
        migrations.RemoveField("tally", "kind"),
        migrations.RemoveField("tally", "first"),
        migrations.RemoveField("tally", "second"),
        migrations.RenameField("tally", "count", "places"),
        migrations.AlterField(
            "tally",
            "places",
            models.PositiveIntegerField(help_text="How many they are, without unpacking."),
        ),
        migrations.AddConstraint(
            "tally", models.UniqueConstraint(fields=["study", "cohort"], name="tally_once")
        ),
    ]
