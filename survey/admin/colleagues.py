"""Setting a study's colleagues. Each is named by username, so that no page lists the users."""

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from harmonizers.errors import InputError
from survey import rights
from survey.admin.accounts import link_page
from survey.admin.permissions import record
from survey.models import Role, Study

REMOVE = "remove"


class ColleagueForm(forms.Form):
    username = forms.CharField(max_length=150)
    role = forms.ChoiceField(choices=[*Role.choices, (REMOVE, "Remove")])
    new_account = forms.BooleanField(required=False)


def share(request: HttpRequest, pk: int) -> HttpResponse:
    """Add a colleague, give one another role, or remove one."""
    study = get_object_or_404(Study, pk=pk)
    form = ColleagueForm(request.POST)
    try:
        if not form.is_valid():
            raise InputError("Give a username and a role.")
        username, role = User.normalize_username(form["username"].data.strip()), form["role"].data
        if username == request.user.get_username():
            raise InputError("Only another manager can change your own role.")
        with transaction.atomic():
            _require_role_as_shown(request, study, username)
            if role == REMOVE:
                _remove(request, study, username)
            elif form.cleaned_data["new_account"] and request.user.is_superuser:
                user = _new_account(username)
                _appoint(request, study, username, role)
                return link_page(request, user)
            else:
                _appoint(request, study, username, role)
    except InputError as error:
        messages.error(request, f"Nothing was changed. {error}")
    return redirect("admin:survey_study_change", pk)


def _appoint(request: HttpRequest, study: Study, username: str, role: str) -> None:
    if not all(rights.may(request.user, permission, study) for permission in rights.ROLES[role]):
        raise InputError("You cannot give a role that allows more than your own.")
    # One answer for an account that is unknown, inactive or not staff.
    if not (user := User.objects.filter(username=username, is_active=True, is_staff=True).first()):
        raise InputError(
            f"No staff account is called '{username}'. Check the spelling and the capitals. "
            "A superuser can make a new account."
        )
    if (earlier := _role_of(study, username)) == role:
        raise InputError(f"{username} has the role {role} already.")
    rights.appoint(user, study, role)
    if earlier:
        _done(request, study, f"Changed the role of {username} from {earlier} to {role}.")
    else:
        _done(request, study, f"Gave {username} the role {role}.")


def _role_of(study: Study, username: str) -> str:
    roles = study.colleagues.filter(user__username=username).values_list("role", flat=True)
    return roles.first() or ""


def _require_role_as_shown(request: HttpRequest, study: Study, username: str) -> None:
    """The form for adding a colleague shows none, so it changes nobody's role."""
    role = _role_of(study, username)
    if request.POST.get("shown_role", role) == role:
        return
    if not role:
        raise InputError(f"{username} has been removed from the colleagues meanwhile.")
    raise InputError(f"{username} has the role {role} already. Change it beside their name.")


def _remove(request: HttpRequest, study: Study, username: str) -> None:
    removed, _ = study.colleagues.filter(user__username=username).delete()
    if not removed:
        raise InputError(f"'{username}' has no role in this study.")
    _done(request, study, f"Removed {username} from the colleagues.")


def _new_account(username: str) -> User:
    if User.objects.filter(username__iexact=username).exists():
        raise InputError(f"There is an account called '{username}' already.")
    user = User(username=username, is_staff=True)
    user.set_unusable_password()
    try:
        user.full_clean()
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from error
    user.save()
    return user


def _done(request: HttpRequest, study: Study, deed: str) -> None:
    record(request, study, deed)
    messages.success(request, deed)
