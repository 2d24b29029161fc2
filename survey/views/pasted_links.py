"""Links as people paste them: in another letter case, or with the end of a sentence attached."""

import re

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils.encoding import iri_to_uri

from survey.models import Study
from survey.views import notices

PASTED = re.compile(
    r"/+s/+(?P<slug>[\w-]+)(?:/+v/+(?P<token>[0-9a-f]{32}))?(?:/+(?P<page>consent|withdraw))?"
    r"[\W_]*",
    re.ASCII | re.IGNORECASE,
)


@notices.when_the_database_fails
def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    meant = _meant(request.path_info) if request.method in ("GET", "HEAD") else None
    if meant in (None, request.path):
        return notices.show(request, notices.NOT_FOUND)
    query = iri_to_uri(request.META.get("QUERY_STRING", ""))
    return HttpResponseRedirect(f"{meant}?{query}" if query else f"{meant}")


def _meant(path: str) -> str | None:
    if not (parts := PASTED.fullmatch(path)):
        return None
    alike = list(Study.objects.filter(slug__iexact=parts["slug"]).values_list("slug", flat=True))
    # Two studies' slugs may differ in case alone. Nobody is sent to one of them by a guess.
    slugs = [parts["slug"]] if parts["slug"] in alike else alike
    if len(slugs) != 1:
        return None
    if parts["token"]:
        start = reverse("survey:visit", args=[slugs[0], parts["token"].lower()])
    else:
        start = reverse("survey:welcome", args=slugs)
    return f"{start}{parts['page'].lower()}/" if parts["page"] else start
