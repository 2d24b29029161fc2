"""Work that a web request leaves to the job worker. The waiting jobs are the queue."""

import uuid
from datetime import timedelta

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from survey.models.drafts import StudyDraft
from survey.models.studies import Study


class Job(models.Model):
    class Stage(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        STOPPED = "stopped"
        EXPIRED = "expired"

    UNDER_WAY = (Stage.WAITING, Stage.RUNNING)
    # Longer than SQLite may keep a living worker from writing.
    LONGEST_SILENCE = timedelta(seconds=45)

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    study = models.ForeignKey(Study, models.CASCADE, null=True, related_name="jobs")
    draft = models.ForeignKey(StudyDraft, models.SET_NULL, null=True, related_name="jobs")
    title = models.TextField()
    kind = models.CharField(max_length=100, help_text="A key of `survey.jobs.kinds`.")
    arguments = models.JSONField(default=dict)

    stage = models.CharField(max_length=10, choices=Stage, default=Stage.WAITING)
    created_at = models.DateTimeField(default=timezone.now)
    seen_at = models.DateTimeField(default=timezone.now, help_text="Its last sign of life.")
    activity = models.TextField(default="")
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    notes = models.JSONField(default=list)
    problem = models.TextField(default="")
    result = models.CharField(max_length=200, default="", help_text="The name of its one file.")
    data_read = models.JSONField(default=dict, help_text="A fingerprint of what it was made from.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("jobs:job", args=[self.pk])

    @property
    def is_of_simulated(self) -> bool:
        return bool(self.arguments.get("simulated"))

    @property
    def is_under_way(self) -> bool:
        return self.stage in self.UNDER_WAY
