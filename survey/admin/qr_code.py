"""The participants' link as a QR code, for a poster or a slide."""

import segno
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from survey.admin.link import link_to
from survey.models import Study


def qr_code(request: HttpRequest, pk: int) -> HttpResponse:
    link = link_to(request, get_object_or_404(Study, pk=pk))
    # It is for phones, to which this computer's own name for itself means nothing.
    address = link.on_network if link.is_served_there else link.address
    response = HttpResponse(content_type="image/png")
    segno.make_qr(address, error="m").save(response, kind="png", scale=20)  # type: ignore[arg-type]
    return response
