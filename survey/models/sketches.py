"""A study in the making in the browser, and the files that were uploaded for it."""

import tomllib
import uuid
from typing import TypedDict

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from harmonizers.io.paths import portable
from survey.models.revisions import Revised
from survey.models.studies import Study


class Inventory(TypedDict, total=False):
    """What the worker found to choose from. Empty until it has looked."""

    layout: str
    files: list[tuple[str, str, str]]  # melody, system and the file's name
    corpus_systems: list[str]
    corpus_melodies: int
    notes: list[str]


class Upload(models.Model):
    """Always one zip. It is kept for as long as a sketch or a study could be built from it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    name = models.TextField(help_text="Of the zip or folder on its owner's computer.")
    studies = models.ManyToManyField(Study, related_name="uploads")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name

    @property
    def stored_name(self) -> str:
        return f"uploads/{self.pk}/{portable(self.name)}"


class Sketch(Revised):
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    text = models.TextField(default="", help_text="An ordinary study file.")
    unread_file = models.BinaryField(default=b"", help_text="An uploaded one, for the worker.")
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="sketches")
    inventory: "models.JSONField[Inventory, Inventory]" = models.JSONField(default=dict)
    # Not a link, since every build makes the study's row anew.
    replaces = models.CharField(max_length=50, default="", help_text="The edited study's slug.")
    soundfont = models.TextField(default="", help_text="Inherited from a study, never typed.")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(tomllib.loads(self.text).get("slug") or self.upload or "A new study")

    def get_absolute_url(self) -> str:
        if self.inventory:
            return reverse("builder:step", args=[self.pk, "music"])
        return reverse("builder:source", args=[self.pk])
