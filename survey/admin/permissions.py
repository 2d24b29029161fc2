"""Who may do what. Three permissions cover studies, participants and answers alike."""

from collections.abc import Callable
from typing import Any

from django.apps import AppConfig
from django.contrib import admin
from django.contrib.auth.decorators import permission_required
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.db import transaction
from django.http import HttpRequest
from django.urls import URLPattern, path
from django.views.decorators.http import require_http_methods

from survey.models import Study

VIEW, EXPORT, CHANGE = "survey.view_study", "survey.export_study", "survey.change_study"
GROUPS = {
    "Study viewers": [VIEW],
    "Study exporters": [VIEW, EXPORT],
    "Study managers": [VIEW, EXPORT, CHANGE],
}


class ReadOnlyAdmin(admin.ModelAdmin):
    """Django's list of rows, without any of its ways to add, edit or delete one."""

    actions = None
    show_facets = admin.ShowFacets.NEVER
    show_full_result_count = False

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm(VIEW)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Only our own filters. Django's `?token__startswith=` would spell out a secret."""
        offered = {getattr(each, "parameter_name", each) for each in self.list_filter}
        return lookup.removesuffix("__exact") in offered

    def page(self, route: str, view: Callable, permission: str, method: str = "GET") -> URLPattern:
        """A route of this model, named `admin:survey_MODEL_VIEW`."""
        permitted = permission_required([VIEW, permission], raise_exception=True)(view)
        guarded = self.admin_site.admin_view(require_http_methods([method])(permitted))
        return path(route, guarded, name=f"survey_{self.opts.model_name}_{view.__name__}")

    def stock_pages(self, *names: str) -> list[URLPattern]:
        """Those of Django's own routes that are wanted. Its forms would show every field."""
        return [route for route in super().get_urls() if str(route.name).endswith(names)]


def may_identify(request: HttpRequest) -> bool:
    """Whether recruiter IDs and free text are shown. Erasing on request needs them too."""
    return request.user.has_perm(EXPORT) or request.user.has_perm(CHANGE)


def record(request: HttpRequest, study: Study, deed: str) -> None:
    """Add to the study's history, which outlives erasures and so names no participant."""
    study.history.create(username=request.user.get_username(), deed=deed)


def create_groups(app_config: AppConfig, using: str, **signal: Any) -> None:
    """After migrating, add the ready-made groups. One that exists is left as it is."""
    with transaction.atomic(using):
        # Django's own handler would make the permissions only after this one.
        create_permissions(app_config, using=using, **signal)
        ours = Permission.objects.using(using).filter(content_type__app_label=app_config.label)
        for name, permissions in GROUPS.items():
            group, created = Group.objects.using(using).get_or_create(name=name)
            if created:
                codenames = [permission.partition(".")[2] for permission in permissions]
                group.permissions.set(ours.filter(codename__in=codenames))
