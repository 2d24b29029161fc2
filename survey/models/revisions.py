"""Optimistic locking, so that a page that has gone stale cannot undo a newer change."""

from django.db import models


class Revised(models.Model):
    """Forms carry the revision that their user saw, and every change goes through `revise`."""

    revision = models.PositiveIntegerField(default=0, help_text="Raised by every change.")

    class Meta:
        abstract = True

    def revise(self, seen: int, **changes: object) -> bool:
        """Store the changes, unless the stored row has moved on from revision `seen`."""
        changes["revision"] = seen + 1
        if not type(self)._default_manager.filter(pk=self.pk, revision=seen).update(**changes):
            return False
        for field, value in changes.items():
            setattr(self, field, value)
        return True
