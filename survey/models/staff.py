"""Who works on a study, and what they did with it."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from survey.models.studies import Study


class HistoryEntry(models.Model):
    """It is kept after an erasure, so it must name no participant."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="history")
    at = models.DateTimeField(default=timezone.now)
    # Not a foreign key, so that deleting an account keeps its entries.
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
