"""Django's pages for users, and a one-time link by which a colleague sets their own password."""

from urllib.parse import urljoin

from django.conf import settings
from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.contrib.auth.views import PasswordResetConfirmView
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path, reverse, reverse_lazy
from django.utils.http import urlsafe_base64_encode
from django.views.decorators.http import require_POST

from survey.admin.link import site_address
from survey.admin.pages import admin_page
from survey.admin.permissions import record
from survey.models import Study


class AccountAdmin(UserAdmin):
    change_form_template = "admin/survey/account.html"

    def get_urls(self) -> list[URLPattern]:
        choose = PasswordResetConfirmView.as_view(
            template_name="admin/survey/set_password.html",
            success_url=reverse_lazy("admin:login"),
            extra_context={"site_header": admin.site.site_header},
        )
        return [
            path("<int:pk>/link/", self.admin_site.admin_view(new_link), name="password_link"),
            # `chordjury.logs` hides what follows `invited/`.
            path("invited/<uidb64>/<token>/", choose, name="set_password"),
            *super().get_urls(),
        ]


@require_POST
def new_link(request: HttpRequest, pk: int) -> HttpResponse:
    """Superusers only, since the link gives access to the account."""
    if not request.user.is_superuser:
        raise PermissionDenied("Only a superuser can make a password link.")
    return link_page(request, get_object_or_404(User, pk=pk))


def link_page(request: HttpRequest, user: User) -> HttpResponse:
    """Shown once and stored nowhere: a message would put the link into a cookie."""
    for study in Study.objects.filter(colleagues__user=user):
        record(request, study, f"Made a password link for {user}.")
    secret = urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)
    context = {
        "title": f"A link for {user}",
        "account": user,
        "address": urljoin(site_address(request), reverse("admin:set_password", args=secret)),
        "days": settings.PASSWORD_RESET_TIMEOUT // (24 * 3600),
    }
    return admin_page(request, "admin/survey/password_link.html", context)
