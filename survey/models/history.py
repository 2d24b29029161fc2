"""What staff did with a study."""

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
