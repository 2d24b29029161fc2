"""The one cookie of a study: which visit a browser has, and when it last changed hands."""

import re
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse

from survey.models import Participant, Study

NAME = "visit"
SECONDS = 30 * 24 * 3600
# A browser that has never changed hands has the token alone.
FORMAT = re.compile(r"(?P<token>[0-9a-f]{32})?(?:-(?P<handed_over>[0-9]{1,12}\.[0-9]{6}))?")


class VisitCookie(NamedTuple):
    token: str = ""
    handed_over: float = 0  # a Unix time. One time covers any number of earlier visits.

    def is_of(self, participant: Participant) -> bool:
        """Whether it has one of the participant's tokens."""
        theirs = participant.token, participant.second_token, participant.presented_token
        return bool(self.token) and self.token in theirs

    def has_left(self, participant: Participant) -> bool:
        """Whether the browser has changed hands since this visit began."""
        began = participant.consented_at.timestamp()
        return began <= self.handed_over and not self.is_of(participant)


def read(request: HttpRequest) -> VisitCookie:
    if not (parts := FORMAT.fullmatch(request.COOKIES.get(NAME, ""))):
        return VisitCookie()
    return VisitCookie(parts["token"] or "", float(parts["handed_over"] or 0))


def write(request: HttpRequest, response: HttpResponse, study: Study, cookie: VisitCookie) -> None:
    path = study.get_absolute_url()
    if not any(cookie):
        response.delete_cookie(NAME, path=path)
        return
    response.set_cookie(
        NAME,
        f"{cookie.token}-{cookie.handed_over:.6f}" if cookie.handed_over else cookie.token,
        max_age=SECONDS,
        path=path,
        secure=request.is_secure(),
        httponly=True,
        samesite="Lax",
    )
