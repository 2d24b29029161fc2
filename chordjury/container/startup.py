"""What `serve` does first in the image, where nobody has a terminal."""

import os

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from chordjury.container import is_our_image
from chordjury.container.persistence import data_loss_warning
from harmonizers.errors import InputError
from harmonizers.io.progress import note

ADMIN, PASSWORD_VARIABLE = "admin", "CHORDJURY_ADMIN_PASSWORD"


def prepare_container() -> None:
    if not is_our_image():
        return
    if warning := data_loss_warning():
        note(f"Warning: {warning}")
    if not settings.PUBLIC_URL:
        note(
            "CHORDJURY_URL is not set, so the links below work only in the container's network. "
            "From outside, use the address and port under which you published it."
        )
    # Taken out of the environment, so that no worker or job inherits it.
    _make_first_admin(os.environ.pop(PASSWORD_VARIABLE, "").strip("\r\n"))


def _make_first_admin(password: str) -> None:
    """Never changes an account, so a password that was changed in the browser stays."""
    if User.objects.filter(is_superuser=True).exists() or User.objects.filter(username=ADMIN):
        if password:
            note(
                f"{PASSWORD_VARIABLE} is not used, since the site already has an admin. Remove it."
            )
        return
    if not password:
        note(f"Nobody can log in yet. Set {PASSWORD_VARIABLE} and start the container again.")
        return
    try:
        validate_password(password, User(username=ADMIN))
    except ValidationError as error:
        reasons = " ".join(error.messages)
        raise InputError(f"Choose another {PASSWORD_VARIABLE}. {reasons}") from error
    User.objects.create_superuser(ADMIN, password=password)
    note(f"Made the account '{ADMIN}', with the password in {PASSWORD_VARIABLE}.")
