"""Who works on a study."""

from django.conf import settings
from django.db import models

from survey.models.studies import Study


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
