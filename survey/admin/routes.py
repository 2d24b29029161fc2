"""The routes under /admin/."""

from django.contrib import admin
from django.urls import URLPattern, URLResolver

# We use neither. The first would give any study's address to any member of staff.
UNWANTED = ("view_on_site", "autocomplete")


def admin_routes() -> tuple[list[URLPattern | URLResolver], str, str]:
    routes, app, namespace = admin.site.urls
    return [each for each in routes if getattr(each, "name", "") not in UNWANTED], app, namespace
