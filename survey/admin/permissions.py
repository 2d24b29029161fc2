"""Enforcing `survey.rights` on the admin's routes, and the site-wide groups."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.apps import AppConfig
from django.contrib import admin
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import URLPattern, URLResolver, path
from django.views.decorators.http import require_http_methods

from survey import rights
from survey.models import Study

View = Callable[..., HttpResponseBase]
GROUPS = {f"Study {role}s": permissions for role, permissions in rights.ROLES.items()}
GROUPS["Study makers"] = [rights.CREATE]
# One answer for both, so that nobody learns whether another's study exists.
NO_ROLE = (
    "You have no role in this study, or what this address led to has been deleted. "
    "If your role was removed, one of the study's managers can give it back."
)


def needs(permission: str, by: str = "pk") -> Callable[[View], View]:
    """Keep a page for staff who have this permission in the study that its address leads to.

    `by` is the field of a study that the route's first argument gives, such as `slug` or
    `participants__pk`. Another's study is refused exactly like one that does not exist.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def page(request: HttpRequest, **arguments: object) -> HttpResponseBase:
            require(request.user, permission, **{by: next(iter(arguments.values()))})
            return view(request, **arguments)

        return admin.site.admin_view(page)

    return decorate


def require(user: rights.Account, permission: str, **lookup: object) -> None:
    """Refuse, with the reason, unless the user has the permission in the study that is meant."""
    if rights.studies_of(user, permission).filter(**lookup).exists():
        return
    if rights.studies_of(user).filter(**lookup).exists():
        role = next(role for role, allowed in rights.ROLES.items() if permission in allowed)
        raise PermissionDenied(
            f"This needs the role {role} in the study, which you do not have. "
            "One of its managers can change your role."
        )
    raise Http404 if rights.may_everywhere(user, rights.VIEW) else PermissionDenied(NO_ROLE)


def for_makers(view: View) -> View:
    """Keep a page for staff who may make a new study."""

    @wraps(view)
    def page(request: HttpRequest, **arguments: object) -> HttpResponseBase:
        if not rights.may_create(request.user):
            raise PermissionDenied(
                "To make a study, you must be in the group Study makers. Ask a superuser to add "
                "you."
            )
        return view(request, **arguments)

    return admin.site.admin_view(page)


class ReadOnlyAdmin(admin.ModelAdmin):
    """Django's list of rows, without any of its ways to add, edit or delete one."""

    study_by = "pk"  # the field of a study that holds a row's key
    actions = None
    show_facets = admin.ShowFacets.NEVER
    show_full_result_count = False

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """The lists are for all who work on a study. Each `get_queryset` keeps to theirs."""
        user = request.user
        is_colleague = rights.may_everywhere(user, rights.VIEW) or rights.studies_of(user).exists()
        return is_colleague or rights.may_create(user)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Only our own filters. With `?token__startswith=` a token could be guessed by prefix."""
        offered = {getattr(each, "parameter_name", each) for each in self.list_filter}
        return lookup.removesuffix("__exact") in offered

    def page(
        self, route: str, view: View, permission: str, *methods: str, by: str = ""
    ) -> URLPattern:
        """A route of this model, named `admin:survey_MODEL_VIEW`. It takes GET, unless told."""
        strict = require_http_methods(list(methods or ["GET"]))(view)
        guarded = needs(permission, by or self.study_by)(strict)
        return path(route, guarded, name=f"survey_{self.opts.model_name}_{view.__name__}")

    def stock_pages(self, *names: str) -> list[URLPattern]:
        """Those of Django's own routes that are wanted. Its forms would show every field."""
        return [route for route in super().get_urls() if str(route.name).endswith(names)]


def record(request: HttpRequest, study: Study, deed: str) -> None:
    """Add to the study's history. It is kept after erasures, so name no participant."""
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


# We use neither. The first would give any study's address to any member of staff.
UNWANTED = ("view_on_site", "autocomplete")


def admin_routes() -> tuple[list[URLPattern | URLResolver], str, str]:
    routes, app, namespace = admin.site.urls
    return [each for each in routes if getattr(each, "name", "") not in UNWANTED], app, namespace
