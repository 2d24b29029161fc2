"""How much one account may keep in uploads."""

from dataclasses import dataclass

from django.conf import settings
from django.db.models import Sum
from django.template.defaultfilters import filesizeformat

from survey.models import Sketch, Upload


@dataclass
class Quota:
    """In bytes."""

    limit: int
    used: int

    @classmethod
    def for_upload_to(cls, sketch: Sketch) -> "Quota":
        """Of the sketch's owner, less the uploads that would be removed once they are replaced."""
        kept = Upload.objects.filter(owner=sketch.owner_id)
        kept = kept.exclude(pk__in=Upload.awaiting_a_pattern())
        if (old := sketch.upload) and not old.studies.exists() and old.sketches.count() == 1:
            kept = kept.exclude(pk=old.pk)
        used = kept.aggregate(used=Sum("size", default=0))["used"]
        return cls(int(settings.UPLOAD_QUOTA_GB * 2**30), used)

    @property
    def room(self) -> int:
        return max(self.limit - self.used, 0)

    @property
    def summary(self) -> str:
        limit, room = filesizeformat(self.limit), filesizeformat(self.room)
        return f"Your account may keep {limit} of uploads, and has {room} left."

    @property
    def refusal(self) -> str:
        return (
            f"This upload is over your quota. {self.summary} Delete a study or discard an "
            "unfinished one, or ask whoever runs the site to raise CHORDJURY_UPLOAD_QUOTA_GB."
        )
