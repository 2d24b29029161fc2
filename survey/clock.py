"""How long ago a stored moment was, on a computer whose clock may have been set back since."""

import math
import time
from datetime import UTC, datetime, timedelta


class Clock:
    """Notices a change of the time of day by holding it against the monotonic clock."""

    def __init__(self) -> None:
        self._lead = time.time() - time.monotonic()
        self._doubtful_until = datetime.min.replace(tzinfo=UTC)

    def most_seconds_since(self, then: datetime, now: datetime) -> float:
        """Infinite if `then` may have been stored before the clock was set back."""
        lead = time.time() - time.monotonic()
        set_back, self._lead = self._lead - lead, lead
        if set_back > 1:
            self._doubtful_until = max(self._doubtful_until, now + timedelta(seconds=set_back))
        if then > now or then <= self._doubtful_until:
            return math.inf
        return (now - then).total_seconds()
