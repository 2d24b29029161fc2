"""Who works on a study, and what they did with it."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from survey.models.studies import Study


class HistoryEntry(models.Model):
    """It outlives erasures, and so names no participant."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="history")
    at = models.DateTimeField(default=timezone.now)
    # A name and no link to the account, so that deleting a colleague deletes none of their deeds.
    username = models.CharField(max_length=150)
    deed = models.TextField()
    changes = models.JSONField(default=list, help_text="Each with its key, old and new value.")

    class Meta:
        verbose_name_plural = "history entries"
        default_permissions = ()

    def __str__(self) -> str:
        return self.deed


class Role(models.TextChoices):
    VIEWER = "viewer"
    EXPORTER = "exporter"
    MANAGER = "manager"


class Colleague(models.Model):
    """A user's role in one study. `survey.rights` says what it allows."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="colleagues", db_index=False)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    role = models.CharField(max_length=10, choices=Role)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["study", "user"], name="colleague_once")]

    def __str__(self) -> str:
        return f"{self.get_role_display()} of a study"
